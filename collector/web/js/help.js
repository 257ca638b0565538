/** The guide, shown over the page at the section for the current screen. Shots go on arriving beneath it. */

import { Unreachable } from "./api.js";
import { openDialog } from "./dialogs/dialog.js";
import { h } from "./dom.js";
import { t } from "./language.js";
import { attempt } from "./notices.js";
import { currentScreen, currentTab, state } from "./state.js";
import { button } from "./widgets.js";

/** The guide's sections, by their English anchors, for a screen or else for its tab. @type {Record<string, string>} */
const SECTIONS = {
  live: "measuring-and-codes",
  map: "measuring-and-codes",
  stake: "stakeout",
  pole: "a-phone-at-the-pole",
  setup: "setups",
  points: "mending-mistakes",
  instrument: "connecting-an-instrument",
  jobs: "jobs-and-backups",
  office: "the-office",
  "office/import": "importing",
  "office/adjust": "adjusting",
  "office/georeference": "georeferencing",
  "office/codes": "measuring-and-codes",
  "office/line": "measuring-and-codes",
  "office/surface": "surfaces-and-volumes",
  "office/volume": "surfaces-and-volumes",
  "office/roads": "roads",
  "office/plan": "plans",
  "office/parcel": "parcels-and-papers",
  "office/divide": "parcels-and-papers",
  "office/papers": "parcels-and-papers",
  "office/compare": "parcels-and-papers",
  "office/crews": "several-crews",
  "office/feed": "several-crews",
};

let isLoading = false;

export function helpButton() {
  return button(t.help.title, () => isLoading || attempt(showHelp), { icon: "help", kind: "bare-on-phone" });
}

function currentSection() {
  if (!state.status.job) return "practising";
  if (currentTab() === "instrument" && state.status.dumping) return "the-instruments-memory";
  if (currentTab() === "live" && !state.status.shots) return state.app.practice ? "practising" : "a-first-job";
  return SECTIONS[currentScreen()] ?? SECTIONS[currentTab()] ?? SECTIONS.live;
}

/** The only markup that the page reads. It is the collector's own text, and holds nothing of a job. */
async function loadGuide() {
  const guide = document.createElement("div");
  isLoading = true;
  try {
    const response = await fetch(`/guide/${t.locale.slice(0, 2)}`, { signal: AbortSignal.timeout(20_000) });
    if (!response.ok) throw new Unreachable();
    guide.innerHTML = await response.text();
    // A picture that arrived later would push the section out of view.
    await Promise.allSettled([...guide.querySelectorAll("img")].map((picture) => picture.decode()));
    return guide;
  } catch {
    throw new Unreachable();
  } finally {
    isLoading = false;
  }
}

async function showHelp() {
  const [section, guide] = [currentSection(), await loadGuide()];
  const headings = [...guide.querySelectorAll("h2")];
  const part = (/** @type {string} */ selector) => /** @type {HTMLElement} */ (element.querySelector(selector));
  const turnTo = (/** @type {string} */ anchor) => {
    element.classList.remove("choosing");
    headings.find(({ id }) => id === anchor)?.scrollIntoView();
    part("article").focus({ preventScroll: true });
    markSection();
    part(".contents [aria-current]").scrollIntoView({ block: "nearest" });
  };
  const markSection = () => {
    const top = part("article").getBoundingClientRect().top + 100;
    const here = headings.findLast((heading) => heading.getBoundingClientRect().top < top) ?? headings[0];
    for (const link of part(".contents").querySelectorAll("a"))
      link.ariaCurrent = link.hash === `#${here.id}` ? "true" : null;
  };
  // The address names the page's screen, so a link within the guide must leave it alone.
  const follow = (/** @type {MouseEvent} */ event) => {
    const link = /** @type {Element} */ (event.target).closest("a");
    if (!link) return;
    event.preventDefault();
    turnTo(link.hash.slice(1));
  };
  const { element } = openDialog(t.help.title, () =>
    h(
      ".book",
      { onclick: follow },
      button(t.help.contents, () => element.classList.toggle("choosing"), { icon: "points" }),
      h(
        ".contents",
        { role: "navigation", "aria-label": t.help.contents },
        headings.map(({ id, textContent }) => h("a", { href: `#${id}` }, textContent)),
      ),
      h("article", { tabindex: 0, onscroll: markSection }),
    ),
  );
  element.classList.add("help");
  part("article").append(guide);
  turnTo(section);
}
