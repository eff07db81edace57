// Conveniences only: the style sheet switches the views.
function markCurrent() {
  const view = document.querySelector(":target")?.closest(".view") ?? document.querySelector(".view.lead");
  for (const each of document.querySelectorAll(".view")) each.classList.toggle("current", each === view);
  for (const link of document.querySelectorAll("nav > a")) {
    if (link.dataset.view === view.id) link.setAttribute("aria-current", "page");
    else link.removeAttribute("aria-current");
  }
}
addEventListener("hashchange", markCurrent);
addEventListener("load", markCurrent);

for (const text of document.querySelectorAll(".paste pre")) {
  if (!navigator.clipboard) break;
  const copy = Object.assign(document.createElement("button"), { textContent: "Copy" });
  copy.addEventListener("click", () => {
    navigator.clipboard.writeText(text.textContent).then(() => (copy.textContent = "Copied"));
  });
  text.before(copy);
}

let opened = [];
addEventListener("beforeprint", () => {
  opened = [...document.querySelectorAll("details:not([open])")];
  for (const each of opened) each.open = true;
});
addEventListener("afterprint", () => {
  for (const each of opened) each.open = false;
  document.body.classList.remove("one-view");
});

const button = document.getElementById("print-view");
button.hidden = false;
button.addEventListener("click", () => {
  document.body.classList.add("one-view");
  print();
});
