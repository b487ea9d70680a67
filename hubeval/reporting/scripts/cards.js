// A titled box, which says what its numbers are of and lets the reader save them.

function card(/** @type {Card} */ { id, title, caption, about, records }, ...body) {
  const content = el("div", { class: "body" }, body);
  const scope = (caption?.names ?? []).join(" ");
  const file = [...title.split(", ").filter((words) => !scope.includes(words)), scope].join(" ").slice(0, 180);
  function saveButton(format, save) {
    const click = (event) => save(file, event.target.closest(".card"));
    const attributes = { id: `save-${id}-${format.toLowerCase()}`, "aria-label": `Save ${format}: ${title}`, click };
    return el("button", attributes, format);
  }
  const buttons = [
    content.querySelector(".chart, .heat") && [saveButton("PNG", savePng), saveButton("SVG", saveSvg)],
    records && saveButton("CSV", () => saveCsv(file, records())),
  ];
  return el(
    "div",
    { class: "card", id: `card-${id}` },
    el(
      "div",
      { class: "top" },
      el(
        "div",
        { class: "head" },
        el("h3", {}, title),
        buttons.some(Boolean) && el("div", { class: "save" }, "Save", buttons),
      ),
      caption && captionLines(caption),
      about && small(about),
    ),
    content,
  );
}
