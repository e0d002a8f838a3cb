// What was typed into a ticket survives a reload, and a visit to another page, in this tab.
// A browser may write its session storage to disk, where a price must not outlive the sign-in.
// So it is encrypted, with a key that only the pages of this sign-in carry.
(() => {
  const fields = (form) => [...form.querySelectorAll("input.amount")];
  const values = (form) => fields(form).map((field) => field.value);
  const hex = (bytes) => [...bytes].map((byte) => byte.toString(16).padStart(2, "0")).join("");
  const bytes = (text) => Uint8Array.from(text.match(/../g), (pair) => parseInt(pair, 16));

  async function cipher(action, form, iv, data) {
    const key = await crypto.subtle.importKey("raw", bytes(form.dataset.secret), "AES-GCM", false, [action]);
    // The version changes with each bid that this person sends, which makes the copy unreadable.
    const additionalData = new TextEncoder().encode(form.dataset.version);
    return new Uint8Array(await crypto.subtle[action]({ name: "AES-GCM", iv, additionalData }, key, data));
  }

  async function keep(form) {
    const iv = crypto.getRandomValues(new Uint8Array(12));
    const typed = new TextEncoder().encode(JSON.stringify(values(form)));
    sessionStorage.setItem(form.dataset.kept, `${hex(iv)} ${hex(await cipher("encrypt", form, iv, typed))}`);
  }

  async function restore(form) {
    const kept = sessionStorage.getItem(form.dataset.kept);
    if (!kept) return;
    const shown = String(values(form));
    const typed = JSON.parse(new TextDecoder().decode(await cipher("decrypt", form, ...kept.split(" ").map(bytes))));
    const same = String(typed.filter(Boolean)) === String(values(form).filter(Boolean));
    if (same || !typed.some(Boolean) || shown !== String(values(form))) return;
    form.dispatchEvent(new CustomEvent("ticket:fill", { detail: typed, bubbles: true }));
    form.querySelector(".restored").hidden = false;
  }

  // One after another, so that the last keystroke is the one that is kept.
  let queue = Promise.resolve();
  function inTurn(step, form) {
    queue = queue.then(() => step(form)).catch(() => forget(form)).catch(() => {});
  }
  const forget = (form) => sessionStorage.removeItem(form.dataset.kept);

  document.addEventListener("input", ({ target }) => {
    if (target.matches(".ticket .amount")) inTurn(keep, target.form);
  });
  document.addEventListener("reset", ({ target: form }) => {
    form.querySelector(".restored").hidden = true;
    // The fields are reset only after this event.
    setTimeout(() => {
      fields(form)[0].focus();
      fields(form)[0].dispatchEvent(new Event("input", { bubbles: true }));
    });
  });
  addEventListener("DOMContentLoaded", () => {
    for (const form of document.querySelectorAll(".ticket")) inTurn(restore, form);
  });
})();
