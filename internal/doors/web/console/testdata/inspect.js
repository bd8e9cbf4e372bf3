// Returns what is wrong with the page: its width, its contrast, its labels or its figures.
(() => {
  const faults = new Set();
  const all = (selector) => [...document.querySelectorAll(selector)].filter((e) => e.checkVisibility({ visibilityProperty: true }));
  const name = (e) => `${e.tagName} ${e.getAttribute("class") ?? ""} "${e.textContent.trim().slice(0, 30)}"`;

  const page = document.documentElement;
  if (page.scrollWidth > page.clientWidth) faults.add(`the page is ${page.scrollWidth} wide`);
  if (all("h1").length !== 1) faults.add("it needs exactly one main heading");

  // WCAG 2, success criterion 1.4.3.
  const channels = (colour) => colour.match(/[\d.]+/g).map(Number);
  const luminance = (colour) => {
    const [r, g, b] = channels(colour).map((c) => (c / 255 <= 0.04045 ? c / 255 / 12.92 : ((c / 255 + 0.055) / 1.055) ** 2.4));
    return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
  };
  const behind = (e) => {
    const colour = getComputedStyle(e).backgroundColor;
    return channels(colour)[3] === 0 ? behind(e.parentElement) : colour;
  };
  for (const e of all("body *")) {
    if (![...e.childNodes].some((n) => n.nodeType === Node.TEXT_NODE && n.data.trim())) continue;
    const [a, b] = [luminance(getComputedStyle(e)[e instanceof SVGElement ? "fill" : "color"]), luminance(behind(e))];
    if (Math.max(a / b, b / a) < 4.5) faults.add(`too little contrast: ${name(e)}`);
  }

  for (const e of all("input, select")) {
    if (!e.labels.length && !e.ariaLabel) faults.add(`no label: ${e.name}`);
  }
  for (const e of all(".scroll")) {
    if (e.tabIndex < 0) faults.add(`the keyboard cannot scroll ${name(e)}`);
  }

  // The decimal points of a column are in line.
  for (const table of all("table:not(.steps)")) {
    const places = new Map();
    for (const cell of [...table.querySelectorAll("td.num")].filter((e) => e.checkVisibility())) {
      const text = document.createTreeWalker(cell, NodeFilter.SHOW_TEXT).nextNode();
      const point = text?.data.indexOf(".") ?? -1;
      if (point < 0) continue;
      const range = new Range();
      range.setStart(text, point);
      range.setEnd(text, point + 1);
      const x = range.getBoundingClientRect().left;
      if (!places.has(cell.cellIndex)) places.set(cell.cellIndex, x);
      if (Math.abs(x - places.get(cell.cellIndex)) > 1.5) faults.add(`out of line: ${name(cell)}`);
    }
  }
  return [...faults];
})();
