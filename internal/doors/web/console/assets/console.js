// What the console's pages gain from a script: charts that answer the pointer and the keyboard, live
// levels, and an upload that keeps its files between preview and record. No figure is worked out here.
"use strict";

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function enliven(plot) {
  const points = JSON.parse(plot.dataset.points);
  const names = [...plot.closest(".chart").querySelectorAll("[data-line]")].map((name) => name.textContent);
  const [selection, rule, tip] = [".selection", ".rule", ".tip"].map((part) => plot.querySelector(part));
  const last = points.length - 1;
  let at = last;
  let anchor = null; // where a drag began

  function show(i) {
    at = Math.max(0, Math.min(last, i));
    const point = points[at];
    tip.replaceChildren(
      element("b", point.title),
      ...point.figures.flatMap((figure, n) => (figure ? [element("p", element("span", names[n]), element("b", figure))] : [])),
      ...(point.notes ?? []).slice(0, 4).map((note) => element("small", note)),
    );
    rule.hidden = tip.hidden = false;
    const x = (point.x / 100) * plot.clientWidth;
    rule.style.left = `${x}px`;
    tip.style.left = `${Math.max(0, point.x > 50 ? x - tip.offsetWidth - 12 : Math.min(x + 12, plot.clientWidth - tip.offsetWidth))}px`;
  }

  function hide() {
    rule.hidden = tip.hidden = selection.hidden = true;
    anchor = null;
  }

  function nearest(event) {
    const box = plot.getBoundingClientRect();
    const x = ((event.clientX - box.left) / box.width) * 100;
    return points.reduce((best, point, i) => (Math.abs(point.x - x) < Math.abs(points[best].x - x) ? i : best), 0);
  }

  // The server draws the zoomed chart, so that it has every point and an address of its own.
  function zoom(from, to) {
    const address = new URL(location.href);
    address.searchParams.set("from", points[from].key);
    address.searchParams.set("to", points[to].key);
    location.assign(address);
  }

  plot.addEventListener("pointerdown", (event) => {
    show(nearest(event));
    if (event.button === 0 && event.pointerType !== "touch") { // a finger reads the chart; it does not leave the page
      anchor = { at, x: event.clientX };
      plot.setPointerCapture(event.pointerId);
    }
  });
  plot.addEventListener("pointermove", (event) => {
    show(nearest(event));
    if (anchor) {
      const [a, b] = [points[anchor.at].x, points[at].x];
      selection.hidden = false;
      Object.assign(selection.style, { left: `${Math.min(a, b)}%`, width: `${Math.abs(a - b)}%` });
    }
  });
  plot.addEventListener("pointerup", (event) => {
    if (!anchor) return;
    show(nearest(event));
    if (Math.abs(event.clientX - anchor.x) < 5) location.assign(points[at].href);
    else if (at !== anchor.at) zoom(Math.min(at, anchor.at), Math.max(at, anchor.at));
    hide();
  });
  plot.addEventListener("pointerleave", (event) => event.pointerType === "touch" || hide());
  plot.addEventListener("blur", hide);
  plot.addEventListener("focus", () => show(at));
  plot.addEventListener("keydown", (event) => {
    const to = { ArrowLeft: at - 1, ArrowRight: at + 1, PageUp: at - 20, PageDown: at + 20, Home: 0, End: last }[event.key];
    if (event.key === "Enter") location.assign(points[at].href);
    if (event.key === "Escape") hide();
    if (to === undefined || event.altKey || event.metaKey) return;
    event.preventDefault();
    show(to);
  });
}

// follow asks whether the log has moved, and says so plainly when it cannot find out.
async function follow(region) {
  const pulse = (live) => {
    const mark = region.querySelector(".pulse");
    mark.hidden = false;
    mark.textContent = live ? mark.dataset.text : "Not live: the server does not answer";
    mark.classList.toggle("lost", !live);
  };
  pulse(true);
  for (let wait = 1000; ; ) {
    await new Promise((resolve) => setTimeout(resolve, wait));
    if (document.hidden) continue;
    const started = performance.now();
    try {
      const { position } = region.querySelector("[data-position]").dataset;
      const response = await fetch(`${region.dataset.live}?position=${position}`, { signal: AbortSignal.timeout(60000) });
      if (response.redirected) return location.reload(); // the token was revoked
      if (response.status === 200) replace(region, await response.text());
      pulse(response.ok);
    } catch {
      pulse(false);
    }
    wait = Math.max(1000, 4 * (performance.now() - started)); // a busy server is asked less often
  }
}

// replace keeps the keyboard's place.
function replace(region, html) {
  const stops = () => [...region.querySelectorAll("a, [tabindex]")];
  const focused = stops().indexOf(document.activeElement);
  region.replaceChildren(...parse(html).body.childNodes);
  stops()[focused]?.focus({ preventScroll: true });
}

function parse(html) {
  return new DOMParser().parseFromString(html, "text/html");
}

function keepFiles(form) {
  const outcome = form.querySelector("#outcome");
  // Other files start afresh. Another option withdraws the preview, and keeps the choice of columns. That is done as
  // one types, since a field's "change" comes only with the click on the button that it would take away.
  form.addEventListener("input", ({ target }) => {
    if (target.type === "file") return outcome.replaceChildren();
    outcome.querySelector("#record")?.closest("section").replaceWith(element("p", "The options have changed. Preview again before you record."));
  });
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (form.ariaBusy === "true") return;
    form.ariaBusy = "true";
    try {
      const response = await fetch(form.action, { method: "POST", body: new FormData(form, event.submitter) });
      const page = parse(await response.text());
      outcome.replaceChildren(...(page.querySelector("#outcome") ?? page.querySelector("main") ?? page.body).childNodes);
      outcome.querySelectorAll("noscript").forEach((note) => note.remove());
    } catch {
      const note = element("p", "No answer came. If a file has changed since you chose it, choose it again. A preview shows whether anything was recorded.");
      note.className = "note bad";
      outcome.replaceChildren(note);
    }
    form.ariaBusy = "false";
    outcome.focus();
  });
}

document.querySelectorAll(".scripted").forEach((hint) => (hint.hidden = false));
document.querySelectorAll("[data-points]").forEach(enliven);
document.querySelectorAll("[data-live]").forEach(follow);
document.querySelectorAll("[data-upload]").forEach(keepFiles);
