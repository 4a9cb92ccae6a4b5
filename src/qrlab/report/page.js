// What scripts add to the page, beside the explorer. It can be read without them.
"use strict";

const targetOf = (hash) => document.getElementById(decodeURIComponent(hash.slice(1)));

// A link to a claim that the audit's filter hides lifts the filter.
function reveal(hash) {
  const claim = targetOf(hash)?.closest("#audit article");
  if (!claim || claim.offsetParent) return;
  document.getElementById("show-all").checked = true;
  claim.scrollIntoView();
}

function makeEnlargeable(picture) {
  const dialog = document.getElementById("enlarged"), button = document.createElement("button");
  Object.assign(button, { type: "button", className: "enlarge", title: "Enlarge" });
  picture.replaceWith(button);
  button.append(picture);
  button.onclick = () => {
    dialog.replaceChildren(dialog.firstChild, picture.cloneNode());
    dialog.lastChild.onclick = () => dialog.close();
    dialog.showModal();
    dialog.scrollTo(0, 0);
  };
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='#']");
  if (link?.hasAttribute("data-csv")) {
    event.preventDefault();
    targetOf(link.hash).querySelector("a[download]").click();
  } else if (link) reveal(link.hash);
});
// Back returns to an address that the reader may have scrolled and filtered away from. Only a new
// address, which has no state yet, can lift the filter.
addEventListener("hashchange", () => {
  if (!history.state) reveal(location.hash);
  history.replaceState("seen", "");
});
history.replaceState("seen", "");
document.querySelectorAll("figure > img").forEach(makeEnlargeable);
