// Fills a ladder from a paste or a file, says what it did, and can undo that.
// The server reads the cells, so that a pasted number means what an uploaded one does.
(() => {
  const cells = (form) => [...form.querySelectorAll("input.amount")];
  const columns = (form) => cells(form.querySelector(".ladder tbody tr")).map((cell) => cell.name);
  const values = (form) => cells(form).map((cell) => cell.value);
  const filled = (list) => list.join("\t").trimEnd();
  const fill = (form, detail) => form.dispatchEvent(new CustomEvent("ticket:fill", { detail, bubbles: true }));
  // For each ticket, what it held before and after each paste. The browser forgets what a script sets.
  const histories = new WeakMap();
  const history = (form) => histories.get(form) ?? histories.set(form, []).get(form);
  const isLatest = (form) => history(form).length && filled(history(form).at(-1).after) === filled(values(form));

  function say(form, sentences = [], buttons = [], tone = "") {
    const box = form.querySelector(".pasted");
    box.querySelector(".said").replaceChildren(...sentences.map((textContent) => Object.assign(document.createElement("p"), { textContent })));
    box.querySelector(".actions").replaceChildren(
      ...buttons.map(([textContent, onclick]) => Object.assign(document.createElement("button"), { type: "button", textContent, onclick })),
    );
    Object.assign(box, { hidden: !sentences.length, className: `note pasted ${tone}` });
    box.scrollIntoView({ block: "nearest" });
  }

  function undo(form) {
    const { before, at } = history(form).pop();
    fill(form, before);
    say(form, ["The ladder is as it was before that paste."]);
    cells(form)[at].focus();
  }

  // Every column replaces the whole ladder. Fewer go from the cursor's line down, and leave the rest.
  function merged(names, before, rows, at) {
    const whole = names.every((name) => name in rows[0]);
    const [after, start] = whole ? [[], 0] : [[...before], at - (at % names.length)];
    rows.forEach((row, line) => {
      for (const name in row) after[start + line * names.length + names.indexOf(name)] = row[name];
    });
    return Array.from(after, (value) => value ?? "");
  }

  async function read(form, source, at, mark) {
    const [body, names] = [new FormData(), columns(form)];
    const place = { column: names[at % names.length], line: Math.floor(at / names.length) + 1, decimal_mark: mark };
    for (const [name, value] of Object.entries({ ...source, ...place })) body.set(name, value);
    body.set("csrfmiddlewaretoken", form.elements.csrfmiddlewaretoken.value);
    try {
      return await (await fetch(form.querySelector(".ladder").dataset.reader, { method: "POST", body })).json();
    } catch {
      return { message: "The ladder could not be sent. Try again, or type it." };
    }
  }

  const pending = new WeakMap();

  // One after another, so that two quick pastes arrive in their order.
  function load(form, ...what) {
    const turn = Promise.resolve(pending.get(form)).then(() => take(form, ...what));
    pending.set(form, turn);
    return turn.finally(() => pending.get(form) === turn && pending.delete(form));
  }

  async function take(form, source, at, mark = "") {
    const { rows, notes, question, choices = [], message } = await read(form, source, at, mark);
    const choose = ({ label, mark }) => [label, () => {
      if (rows) undo(form);
      load(form, source, at, mark).then(() => cells(form)[at].focus({ preventScroll: true }));
    }];
    if (question) {
      say(form, [question], choices.map(choose), "warn");
      return form.querySelector(".pasted").focus();
    }
    if (!rows) return say(form, ["Nothing was changed.", ...message.split("\n")], [], "bad");
    const before = values(form);
    fill(form, merged(columns(form), before, rows, at));
    history(form).push({ before, after: values(form), at });
    const done = `${rows.length === 1 ? "1 line was" : `${rows.length} lines were`} filled in.`;
    say(form, [done, ...notes], [["Undo", () => undo(form)], ...choices.map(choose)], notes.length ? "warn" : "");
  }

  document.addEventListener("paste", (event) => {
    const { target } = event;
    const text = event.clipboardData.getData("text");
    if (!target.matches?.(".ladder input") || !text.trim()) return;
    // A few digits into the middle of a price are only typing.
    const replacesAll = target.selectionEnd - target.selectionStart === target.value.length;
    if (!replacesAll && !/[\t\n;|]/.test(text)) return;
    event.preventDefault();
    load(target.form, { text }, cells(target.form).indexOf(target));
  });

  // Once the trader types on, what was said of the paste is old, and Undo would take the typing too.
  document.addEventListener("input", ({ target, isTrusted }) => {
    if (isTrusted && target.matches(".ladder input")) target.form.querySelector(".pasted").hidden = true;
  });

  document.addEventListener("change", ({ target }) => {
    if (!target.matches(".ticket [type=file]") || !target.files.length) return;
    load(target.form, { file: target.files[0] }, 0).then(() => (target.value = ""));
  });

  document.addEventListener("keydown", (event) => {
    const form = event.target.closest?.(".ticket");
    const asked = event.key?.toLowerCase() === "z" && (event.ctrlKey || event.metaKey) && !event.shiftKey;
    if (!form || !asked || !isLatest(form)) return;
    event.preventDefault();
    undo(form);
  });

  // Until a paste has been read, the ticket still holds the old prices, which must not be sent.
  document.addEventListener("submit", (event) => {
    if (!pending.has(event.target)) return;
    event.preventDefault();
    event.stopPropagation();
    const textContent = "Not placed: this was still being read. Check the ladder, and send it again.";
    pending.get(event.target).then(() => event.target.querySelector(".said").prepend(Object.assign(document.createElement("strong"), { textContent })));
  }, true);
})();
