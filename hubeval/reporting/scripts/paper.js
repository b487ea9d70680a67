// The page as a document. For the time of printing it is drawn anew, at the width of A4 and with nothing to scroll.

const isOnPaper = () => document.documentElement.classList.contains("paper");

function followPrinter() {
  let scrolled = 0;
  window.addEventListener("beforeprint", () => {
    if (!isOnPaper()) scrolled = window.scrollY;
    document.documentElement.classList.add("paper");
    fillSections(Object.keys(SECTIONS));
    drawCharts(document);
  });
  window.addEventListener("afterprint", () => {
    document.documentElement.classList.remove("paper");
    fillSections(Object.keys(SECTIONS));
    window.scrollTo(0, scrolled);
  });
}
