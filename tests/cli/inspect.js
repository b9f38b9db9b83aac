// Measures the document in the harness's frame, for browser.rs.

const all = (parent, selector) => [...parent.querySelectorAll(selector)];

/** Replaces the harness with JSON that survives being printed as HTML. */
function report(inspect) {
  const shown = document.querySelector("iframe").contentDocument;
  const active = all(shown, "script, img, link, iframe, object, parsererror, [src], [onerror]");
  const result = { activeElements: active.map((element) => element.localName), ...inspect(shown) };
  const escape = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  document.body.textContent = JSON.stringify(result).replace(/[<>&]|[^ -~]/g, escape);
}

function page(shown) {
  const root = shown.documentElement;
  const links = all(shown, "a").map((link) => link.getAttribute("href"));
  return {
    sections: Object.fromEntries(all(shown, "section").map((section) => [section.id, section.innerText])),
    deadLinks: links.filter((href) => !href.startsWith("#") || !shown.querySelector(href)),
    scrollsSideways: root.scrollWidth > root.clientWidth,
    statesDrawn: all(shown, "circle").filter((circle) => circle.getBoundingClientRect().width > 20).length,
  };
}

/** The linear map from a labelled value to its pixel. */
function axis(texts, coordinate) {
  const ticks = texts.filter((text) => text.textContent.trim() && Number.isFinite(Number(text.textContent)));
  const [[a, atA], [b, atB]] = [ticks[0], ticks.at(-1)].map((text) => [
    Number(text.textContent),
    Number(text.getAttribute(coordinate)),
  ]);
  return (value) => atA + ((value - a) * (atB - atA)) / (b - a);
}

/** Reads the first lane off the picture, in the middle of each of four steps of 0.5 s. */
function plot(shown) {
  const lane = shown.querySelector(".lane");
  const xs = [0.25, 0.75, 1.25, 1.75].map(axis(all(shown, "#time text"), "x"));
  const y = axis(all(lane, "text"), "y");
  const downwards = Array.from({ length: 41 }, (_, index) => (20 - index) / 20);
  const highest = (hits) => xs.map((x) => downwards.find((value) => hits({ x, y: y(value) })));
  const line = (selector) => {
    const path = lane.querySelector(selector);
    path.style.strokeDasharray = "none";
    return highest((point) => path.isPointInStroke(point));
  };
  const covers = (box, x) => box.x <= x && x <= box.x + box.width;
  const frame = shown.documentElement.getBoundingClientRect();
  const isClipped = (box) => box.left < frame.left || box.right > frame.right || box.bottom > frame.bottom;
  return {
    lanes: all(shown, ".lane .name").map((name) => name.textContent),
    clippedTexts: all(shown, "text").filter((text) => isClipped(text.getBoundingClientRect())),
    proposed: line(".proposed"),
    emitted: line(".emitted"),
    highestSafe: highest(({ x, y }) => lane.querySelector(".band").isPointInFill({ x, y: y + 1 })),
    corrections: xs.map((x) => all(lane, ".correction").find((mark) => covers(mark.getBBox(), x))?.textContent),
  };
}
