// Keeps a page current. The feed only says that something changed; the page is then fetched again.
(() => {
  const POLL_MS = 15000;
  const URGENT_SECONDS = 60;

  // Countdowns run on the server's clock, whatever this machine believes the time to be.
  let skew = Date.parse(document.documentElement.dataset.serverTime) - Date.now();
  const two = (number) => String(number).padStart(2, "0");

  function tick() {
    for (const clock of document.querySelectorAll("time.countdown")) {
      const left = Math.max(0, (Date.parse(clock.dateTime) - Date.now() - skew) / 1000);
      const [h, m, s] = [left / 3600, (left / 60) % 60, left % 60].map(Math.floor);
      clock.textContent = h ? `${h}:${two(m)}:${two(s)}` : `${m}:${two(s)}`;
      clock.classList.toggle("soon", left < URGENT_SECONDS);
      if (!left && !clock.dataset.over) {
        clock.dataset.over = "yes";
        setTimeout(refresh, 500);
      }
    }
  }

  const live = () => document.getElementById("live");
  const showLost = (lost) => (document.getElementById("offline").hidden = !lost);
  let fetching = false;
  let again = false;
  let sentAt = 0;

  async function refresh() {
    if (!live()) return showLost(!navigator.onLine);
    if (fetching) return void (again = true);
    fetching = true;
    try {
      const response = await fetch(location.href, { headers: { "Closeout-Refresh": "1" }, signal: AbortSignal.timeout(POLL_MS) });
      // Neither says anything of the page, which must not be left for them with a ticket half typed.
      if (response.status >= 500 || response.status === 429) throw new Error(response.statusText);
      update(new DOMParser().parseFromString(await response.text(), "text/html"));
      showLost(false);
    } catch {
      showLost(true);
    }
    fetching = false;
    if (again) {
      again = false;
      setTimeout(refresh, 250);
    }
  }

  const shown = new WeakMap();

  function update(page) {
    skew = Date.parse(page.documentElement.dataset.serverTime) - Date.now() || skew;
    // Signed out, or the ticket has come or gone: more than the live parts is out of date.
    const fresh = page.getElementById("live");
    if (!fresh || fresh.dataset.phase !== live().dataset.phase) {
      // That would cut off the answer to a form, such as a bid sent in the last second.
      if (Date.now() - sentAt > POLL_MS) location.replace(location.pathname + location.search);
      return;
    }
    for (const part of document.querySelectorAll("#live, [data-live]")) {
      const next = page.getElementById(part.id);
      if (!part.isConnected) continue;
      if (!next) retire(part);
      else if (shown.get(part) !== signature(next)) replace(part, next);
    }
    for (const card of page.querySelectorAll("[data-joins]")) {
      const known = document.getElementById(card.id);
      if (known && !known.dataset.retired) continue;
      known?.remove(); // A held auction has been reopened.
      document.getElementById(card.dataset.joins).append(card);
      htmx.process(card);
    }
    tick();
    listen();
  }

  // On the bidding desk, the card of an auction that has ended.
  function retire(part) {
    const [card, words] = [part.parentElement, part.querySelector("template.gone")];
    if (!words) return;
    const focused = card.contains(document.activeElement);
    part.replaceWith(words.content);
    card.dataset.retired = "yes";
    for (const form of card.querySelectorAll("form")) form.remove();
    if (focused) focus(card);
  }

  const controls = (root) => [...root.querySelectorAll("a, button, summary, [tabindex='0']")];
  const identity = (control) => [control.form?.getAttribute("action"), control.cloneNode().outerHTML, control.textContent].join();

  function replace(part, next) {
    shown.set(next, signature(next));
    for (const open of part.querySelectorAll("details[open][id]")) {
      next.querySelector(`#${CSS.escape(open.id)}`)?.setAttribute("open", "");
    }
    keepKeys(part, next);
    const focused = part.contains(document.activeElement) && document.activeElement;
    const places = [...part.querySelectorAll(".scroll")].map((box) => [box.scrollLeft, box.scrollTop]);
    part.replaceWith(next);
    next.querySelectorAll(".scroll").forEach((box, index) => box.scrollTo(...(places[index] ?? [0, 0])));
    // To the very same control, or to none: Enter must never land on a different button.
    if (focused) focus(controls(next).find((each) => identity(each) === identity(focused)) ?? next);
  }

  // The first click of a double click may itself refresh the page, and the second must be its repeat.
  function keepKeys(part, next) {
    const keys = (root) => [...root.querySelectorAll("input[name=form_key]")];
    const address = (key) => key.closest("form")?.getAttribute("action");
    const old = keys(part);
    for (const key of keys(next)) {
      const place = old.findIndex((each) => address(each) === address(key));
      if (place >= 0) key.value = old.splice(place, 1)[0].value;
    }
  }

  function focus(element) {
    if (element.tabIndex < 0) element.tabIndex = -1;
    element.focus({ preventScroll: true });
  }

  // The CSRF token and a form's key are new in every response, and are no change.
  const signature = (part) => part.outerHTML.replace(/name="(csrfmiddlewaretoken|form_key)" value="[\w-]+"/g, "");

  const sockets = new Set();

  function listen() {
    for (const id of live()?.dataset.feeds?.match(/\S+/g) ?? []) {
      if (sockets.has(id)) continue;
      sockets.add(id);
      const socket = new WebSocket(`${location.origin.replace("http", "ws")}/ws/auctions/${id}/`);
      socket.onmessage = () => {
        document.documentElement.dataset.feed = "connected";
        refresh();
      };
      socket.onclose = () => {
        // Spread out, so that a restarted server is not met by every browser at once.
        setTimeout(() => {
          sockets.delete(id);
          refresh().then(listen);
        }, 1000 + Math.random() * 2000);
      };
    }
  }

  for (const part of document.querySelectorAll("#live, [data-live]")) {
    shown.set(part, signature(part));
  }
  document.addEventListener("submit", (event) => {
    const question = event.submitter?.dataset.confirm ?? event.target.dataset.confirm;
    if (question && !confirm(question)) event.preventDefault();
    if (!event.defaultPrevented) sentAt = Date.now();
  });
  // A sleeping tab's timers are slowed, and its sockets may have died.
  document.addEventListener("visibilitychange", () => document.hidden || refresh());
  addEventListener("offline", () => showLost(true));
  addEventListener("online", refresh);
  setInterval(tick, 250);
  (function poll() {
    setTimeout(() => refresh().then(poll), Number(live()?.dataset.poll) || POLL_MS);
  })();
  tick();
  listen();
})();
