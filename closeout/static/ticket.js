// The ladder ends in an empty line, and moves like a spreadsheet.
(() => {
  const cells = (root) => [...root.querySelectorAll("input.amount")];
  const isUsed = (line) => cells(line).some((cell) => cell.value.trim());

  function addLine(ladder) {
    if (ladder.tBodies[0].rows.length >= ladder.dataset.most) return false;
    const line = ladder.tBodies[0].lastElementChild.cloneNode(true);
    for (const cell of cells(line)) {
      cell.value = cell.defaultValue = "";
      cell.removeAttribute("aria-invalid");
      cell.removeAttribute("autofocus");
    }
    ladder.tBodies[0].append(line);
    return true;
  }

  // An emptied line is left out of the bid, so it has no number: the server's messages skip it.
  function number(ladder) {
    const lines = [...ladder.tBodies[0].rows];
    const last = lines.findLastIndex(isUsed);
    let count = 0;
    lines.forEach((line, index) => {
      const counted = index > last || isUsed(line);
      line.cells[0].textContent = counted ? ++count : "–";
      for (const cell of cells(line)) {
        cell.ariaLabel = cell.ariaLabel.replace(/^[^,]+/, counted ? `Line ${count}` : "Empty line");
      }
    });
  }

  function fill(form, values) {
    const ladder = form.querySelector(".ladder");
    while (ladder && cells(form).length < values.length && addLine(ladder));
    cells(form).forEach((cell, index) => (cell.value = values[index] ?? ""));
    cells(form)[0].dispatchEvent(new Event("input", { bubbles: true }));
  }

  function complain(form, text) {
    Object.assign(form.querySelector(".trouble"), { innerText: text, hidden: !text });
  }

  document.addEventListener("ticket:fill", ({ target, detail }) => fill(target, detail));

  document.addEventListener("input", ({ target }) => {
    target.removeAttribute("aria-invalid");
    const ladder = target.closest(".ladder");
    if (!ladder) return;
    if (isUsed(ladder.tBodies[0].lastElementChild)) addLine(ladder);
    number(ladder);
  });

  // Enter must not send a ladder that is half typed. From an empty line it goes to the button.
  document.addEventListener("keydown", (event) => {
    const { target, key } = event;
    if (!target.matches(".ticket .amount") || event.isComposing) return;
    const send = target.form.querySelector("button.primary");
    if (key === "Enter" && (event.ctrlKey || event.metaKey)) {
      event.preventDefault();
      return send.click();
    }
    if (!target.closest(".ladder")) return;
    const columns = cells(target.closest("tr")).length;
    const step = { Enter: event.shiftKey ? -1 : 1, ArrowDown: columns, ArrowUp: -columns }[key];
    if (!step) return;
    event.preventDefault();
    const next = cells(target.form)[cells(target.form).indexOf(target) + step];
    if (step === 1 && (!next || !isUsed(target.closest("tr")))) return send.focus();
    next?.focus();
    next?.select();
  });

  for (const failure of ["htmx:sendError", "htmx:responseError"]) {
    document.addEventListener(failure, ({ target }) => {
      // The words under a ticket must never describe an earlier price than the one in it.
      if (!target.matches("form")) return void (target.textContent = "This could not be checked just now.");
      // On the desk a ticket is sent in the background, where a failure would otherwise be silent.
      complain(target, "No receipt came back, so this may not be stored. Send it again.");
    });
  }
})();
