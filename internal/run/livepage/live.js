// The server draws the whole page. This fetches it again, and swaps in the
// parts that have changed, so that scrolling and selections survive.
"use strict";

const pollPeriod = 500;
const patience = 15000;

function swap(part, fresh) {
  if (part.isEqualNode(fresh)) return;
  const offsets = [...part.querySelectorAll(".scroll")].map((box) => box.scrollLeft);
  part.replaceWith(fresh);
  fresh.querySelectorAll(".scroll").forEach((box, i) => { box.scrollLeft = offsets[i] ?? 0; });
}

async function refresh() {
  const response = await fetch("./", { signal: AbortSignal.timeout(patience) });
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  if (!response.ok || !page.body.dataset.state) throw new Error("not the live page");
  for (const fresh of page.querySelectorAll("[data-live]")) swap(document.getElementById(fresh.id), fresh);
  document.title = page.title;
  Object.assign(document.body.dataset, page.body.dataset);
}

async function poll() {
  while (!("final" in document.body.dataset)) {
    await new Promise((resume) => setTimeout(resume, pollPeriod));
    const reached = await refresh().then(() => true, () => false);
    document.body.classList.toggle("offline", !reached);
  }
}

poll();
