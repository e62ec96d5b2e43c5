// Tells a browser that is too old for the pages so, where it would else stay on "Loading…".
// This is no module, and keeps to old syntax, so that such a browser can run it.

if (!("inert" in document.body && "at" in [] && CSS.supports("selector(:has(a))"))) {
  const notice = document.createElement("p");
  notice.className = "problem";
  notice.textContent =
    "This browser is too old for MISA. It takes Safari 15.5 (iOS 15.5), Chrome or Edge 108, " +
    "Firefox 121, or a later one.";
  document.body.textContent = "";
  document.body.dataset.state = "too-old";
  document.body.appendChild(notice);
}
