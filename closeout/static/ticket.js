// The ladder always ends in an empty line.
(() => {
  const MOST_LINES = 100;
  const body = document.querySelector(".ladder tbody");
  if (!body) return;

  function addLine() {
    const line = body.lastElementChild.cloneNode(true);
    for (const input of line.querySelectorAll("input")) {
      input.value = "";
      input.ariaLabel = input.ariaLabel.replace(/\d+/, body.children.length + 1);
    }
    body.append(line);
  }

  body.addEventListener("input", () => {
    const used = [...body.lastElementChild.querySelectorAll("input")].some((input) => input.value);
    if (used && body.children.length < MOST_LINES) addLine();
  });
})();
