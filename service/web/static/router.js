// Shows the page that the address names. A page is a function of ({signal}, ...ids) that resolves to its nodes.

import { el, errorBox, fill, link, note, showError } from "./dom.js";
import backtest from "./pages/backtest.js";
import compare from "./pages/compare.js";
import dataset from "./pages/dataset.js";
import datasets from "./pages/datasets.js";
import importFiles from "./pages/import.js";
import job from "./pages/job.js";
import jobs from "./pages/jobs.js";
import project from "./pages/project.js";

const ROUTES = [
  [/^(?:datasets)?$/, datasets],
  [/^import$/, importFiles],
  [/^datasets\/([\w-]+)$/, dataset],
  [/^datasets\/([\w-]+)\/project(?:\/([\w-]+))?$/, project],
  [/^datasets\/([\w-]+)\/backtest$/, backtest],
  [/^jobs$/, jobs],
  [/^jobs\/([\w-]+)(?:\/([\w-]+))?$/, job],
  [/^compare(?:\/([\w-]+))?(?:\/([\w-]+))?(?:\/([\w-]+))?$/, compare],
];

const main = document.querySelector("main");
let visit = new AbortController();

async function show() {
  visit.abort();
  visit = new AbortController();
  const { signal } = visit;
  const path = location.hash.replace(/^#\/?/, "");
  for (const tab of document.querySelectorAll("nav a")) {
    tab.ariaCurrent = tab.hash === `#/${path.split("/")[0] || "datasets"}` ? "page" : null;
  }
  fill(main, el("p", {}, "Loading…"));
  let nodes;
  try {
    const [pattern, page] = ROUTES.find(([pattern]) => pattern.test(path)) ?? [];
    if (!page) throw new Error("There is no page at this address.");
    nodes = await page({ signal }, ...pattern.exec(path).slice(1));
  } catch (error) {
    const box = errorBox();
    showError(box, error);
    nodes = [el("h1", {}, "This page cannot be shown"), box, note(link("#/", "Go to the datasets"))];
  }
  if (signal.aborted) return;
  fill(main, nodes);
  document.title = [main.querySelector("h1")?.textContent, "Sectoral"].filter(Boolean).join(" · ");
  scrollTo(0, 0);
}

addEventListener("hashchange", show);
// A file dropped beside its target would otherwise replace the page.
for (const type of ["dragover", "drop"]) {
  addEventListener(type, (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
}
show();
