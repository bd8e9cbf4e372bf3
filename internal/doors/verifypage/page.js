"use strict";

const element = (id) => document.getElementById(id);
const [verdict, answer] = [element("verdict"), element("answer")];
let program; // a promise of the compiled WebAssembly
let worker;
let latest = 0; // counts the checks, so that only the last one asked for speaks

function compile() {
  const text = atob(element("program").textContent), packed = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) packed[i] = text.charCodeAt(i);
  const unpacked = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(unpacked).arrayBuffer().then((bytes) => WebAssembly.compile(bytes));
}

// say gives the verdict. One without an outcome is still to come.
function say(outcome, heading, ...sentences) {
  const line = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });
  verdict.replaceChildren(line("h2", heading), ...sentences.map((sentence) => line("p", sentence)));
  if (outcome) verdict.dataset.verdict = outcome;
  else delete verdict.dataset.verdict;
}

function cannotCheck(cause) {
  say("failed", "The pack could not be checked", `Cause: ${cause}.`,
    "This says nothing for or against the pack. If the files are the right ones, try a current Edge or Chrome, or the indexledger program.");
}

// show takes the Go program's report, in which all text is escaped. Its first passage is the verdict.
function show(page) {
  const report = new DOMParser().parseFromString(page, "text/html");
  verdict.replaceChildren(...report.querySelector("section").childNodes);
  answer.replaceChildren(...report.body.childNodes);
  verdict.dataset.verdict = "ok";
}

async function check() {
  const turn = ++latest;
  worker?.terminate();
  answer.replaceChildren();
  const [pack, key, checkpoint] = ["pack", "key", "checkpoint"].map((id) => element(id).files[0]);
  if (!pack || !key) return say("", "Choose a pack and a key.");
  say("", "Checking…");
  try {
    const compiled = await (program ??= compile());
    if (turn !== latest) return;
    worker = new Worker(URL.createObjectURL(new Blob([element("worker").textContent], { type: "text/javascript" })));
    worker.onerror = (event) => cannotCheck(event.message ?? "the browser would not run the check");
    worker.onmessage = ({ data }) => {
      if (turn !== latest) return;
      if (data.percent) return say("", "Checking…", data.percent < 100 ? `${data.percent}% of the events are read.` : "The values are being recomputed.");
      worker.terminate();
      if (data.page) show(data.page);
      else if (data.failure) say("failed", "The pack does not verify", data.failure, "Do not rely on it. Check that the key is the exchange's, and ask the exchange to account for this.");
      else cannotCheck(data.trouble);
    };
    worker.postMessage({ program: compiled, pack, key, checkpoint, witnesses: [...element("witness").files] });
  } catch (error) {
    cannotCheck(error.message);
  }
}

element("files").addEventListener("change", check);
element("files").addEventListener("reset", () => setTimeout(check));
check();
