// The ladder always ends in an empty line, and can be filled from a spreadsheet.
(() => {
  const MOST_LINES = 100;

  function addLine(body) {
    const line = body.lastElementChild.cloneNode(true);
    for (const input of line.querySelectorAll("input")) {
      input.value = "";
      input.ariaLabel = input.ariaLabel.replace(/\d+/, body.children.length + 1);
    }
    body.append(line);
  }

  function complain(form, text) {
    Object.assign(form.querySelector(".trouble"), { innerText: text, hidden: !text });
  }

  // The server reads the cells, so that a pasted number means what an uploaded one does.
  async function load(form, file, name) {
    const ladder = form.querySelector(".ladder");
    const body = new FormData();
    body.set("csrfmiddlewaretoken", form.elements.csrfmiddlewaretoken.value);
    body.set("file", file, name);
    let answer;
    try {
      answer = await (await fetch(ladder.dataset.reader, { method: "POST", body })).json();
    } catch {
      answer = { message: "The ladder could not be sent. Try again, or type it." };
    }
    complain(form, answer.message ?? "");
    if (!answer.rows) return;
    const lines = ladder.tBodies[0];
    while (lines.children.length < answer.rows.length) addLine(lines);
    [...lines.children].forEach((line, index) => {
      for (const input of line.querySelectorAll("input")) {
        input.value = answer.rows[index]?.[input.name] ?? "";
      }
    });
    lines.querySelector("input").dispatchEvent(new Event("input", { bubbles: true }));
  }

  document.addEventListener("input", ({ target }) => {
    const body = target.closest(".ladder tbody");
    const used = [...(body?.lastElementChild.querySelectorAll("input") ?? [])].some((i) => i.value);
    if (used && body.children.length < MOST_LINES) addLine(body);
  });

  document.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text");
    if (!event.target.closest(".ladder") || !/[\t\n;]/.test(text.trim())) return;
    event.preventDefault();
    load(event.target.form, new Blob([text]), "What you pasted");
  });

  document.addEventListener("change", ({ target }) => {
    if (!target.matches(".ticket [type=file]") || !target.files.length) return;
    load(target.form, target.files[0], target.files[0].name).then(() => (target.value = ""));
  });

  // On the desk a ticket is sent in the background, where a failure would otherwise be silent.
  for (const failure of ["htmx:sendError", "htmx:responseError"]) {
    document.addEventListener(failure, ({ target }) => {
      if (!target.matches("form")) return;
      const text = "No receipt came back, so this bid may not be placed. Send it again.";
      target.querySelector(".trouble") ? complain(target, text) : alert(text);
    });
  }
})();
