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

  async function refresh() {
    if (!live()) return;
    if (fetching) return void (again = true);
    fetching = true;
    try {
      const response = await fetch(location.href, { signal: AbortSignal.timeout(POLL_MS) });
      if (response.status >= 500) throw new Error(response.statusText);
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

  const shown = new Map();

  function update(page) {
    skew = Date.parse(page.documentElement.dataset.serverTime) - Date.now() || skew;
    // Signed out, or the ticket has come or gone: more than the live parts is out of date.
    const fresh = page.getElementById("live");
    if (!fresh || fresh.dataset.phase !== live().dataset.phase) {
      return location.replace(location.pathname + location.search);
    }
    for (const part of document.querySelectorAll("#live, [data-live]")) {
      const next = page.getElementById(part.id);
      if (!next && part.dataset.gone) {
        part.querySelector(".heading p").textContent = part.dataset.gone;
        part.parentElement.querySelector(".ticket")?.remove();
      }
      if (!next || shown.get(part.id) === signature(next)) continue;
      shown.set(part.id, signature(next));
      for (const open of part.querySelectorAll("details[open][id]")) {
        page.getElementById(open.id)?.setAttribute("open", "");
      }
      const controls = (root) => [...root.querySelectorAll("a, button, summary")];
      const focused = controls(part).includes(document.activeElement) && document.activeElement;
      part.replaceWith(next);
      // Only to the very same control: Enter must never land on a different button.
      if (focused) controls(next).find((each) => each.isEqualNode(focused))?.focus();
    }
    for (const card of page.querySelectorAll("[data-joins]")) {
      if (document.getElementById(card.id)) continue;
      document.getElementById(card.dataset.joins).append(card);
      htmx.process(card);
    }
    tick();
    listen();
  }

  // The CSRF token is masked anew in every response, and is no change.
  const signature = (part) => part.outerHTML.replace(/name="csrfmiddlewaretoken" value="\w+"/g, "");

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
    shown.set(part.id, signature(part));
  }
  document.addEventListener("submit", (event) => {
    const question = event.target.dataset.confirm;
    if (question && !confirm(question)) event.preventDefault();
  });
  addEventListener("offline", () => showLost(true));
  addEventListener("online", refresh);
  setInterval(tick, 250);
  (function poll() {
    setTimeout(() => refresh().then(poll), Number(live()?.dataset.poll) || POLL_MS);
  })();
  tick();
  listen();
})();
