/** Chooses a coordinate system from PROJ's list, by its name or from a position. */

import { degreesOf } from "../angles.js";
import { get, refresher } from "../api.js";
import { openDialog } from "../dialogs/dialog.js";
import { h } from "../dom.js";
import { dms } from "../format.js";
import { t } from "../language.js";
import { pressable, segments } from "../widgets.js";

const LIMITS = { lat: 90, lon: 180 }; // degrees
const COPIED_PAIR = /^\s*(-?\d+\.\d+)\s*,\s*(-?\d+\.\d+)\s*$/; // as maps and phones give a position

/** @returns {Promise<Schemas["CrsChoice"] | undefined>} nothing if it is closed */
export async function chooseCrs() {
  const words = t.jobs.crs;
  /** @type {keyof typeof words.ways} */
  let way = "name";
  const typed = { text: "", lat: "", lon: "" };
  /** @type {Schemas["CrsChoice"][] | undefined} */
  let found;
  /** @type {Schemas["CrsChoice"] | undefined} */
  let chosen;

  function query() {
    if (way === "name") return typed.text.trim() && { text: typed.text.slice(0, 200) };
    const [lat, lon] = [degreesIn("lat"), degreesIn("lon")];
    return lat !== undefined && lon !== undefined && { lat, lon };
  }
  /** @param {"lat" | "lon"} key */
  function degreesIn(key) {
    const degrees = degreesOf(typed[key]);
    return degrees !== undefined && Math.abs(degrees) <= LIMITS[key] ? degrees : undefined;
  }
  const search = refresher(async () => {
    const sought = query();
    found = sought ? await get("search/crs", sought) : undefined;
    dialog.redraw();
  });

  /** A missing minus finds the wrong hemisphere's zones, so the position is read back. @param {"lat" | "lon"} key */
  function echo(key) {
    const degrees = degreesIn(key);
    if (degrees === undefined) return degreesOf(typed[key]) !== undefined && words.notDegrees;
    return `${dms(Math.abs(degrees), 0)} ${words.sides[key][degrees < 0 ? 1 : 0]}`;
  }
  /** @param {keyof typeof typed} key @param {string} label */
  const field = (key, label) =>
    h(
      "label.field",
      { key, class: key === "text" && "wide" },
      h("span.caption", label),
      h("input", {
        name: key,
        value: typed[key],
        "aria-label": label,
        autocomplete: "off",
        autocapitalize: "off",
        spellcheck: "false",
        oninput(/** @type {{target: HTMLInputElement}} */ { target }) {
          typed[key] = target.value;
          search();
        },
        onpaste(/** @type {ClipboardEvent} */ event) {
          const pair = COPIED_PAIR.exec(event.clipboardData?.getData("text") ?? "");
          if (!pair || key === "text") return;
          event.preventDefault();
          [, typed.lat, typed.lon] = pair;
          dialog.element.querySelectorAll("input").forEach((input, place) => (input.value = pair[place + 1]));
          search();
        },
      }),
      key !== "text" && echo(key) ? h("small.echo", echo(key)) : h("small", words.hints[key]),
    );
  const row = (/** @type {Schemas["CrsChoice"]} */ choice) =>
    pressable(
      () => {
        chosen = choice;
        dialog.close();
      },
      // The register describes areas in English only.
      h(".title", h("strong", choice.title), t.locale === "en" && h("small.area", choice.area)),
      h("span.code", choice.crs),
    );
  const change = (/** @type {typeof way} */ wanted) => {
    [way, found] = [wanted, undefined];
    dialog.redraw();
    dialog.element.querySelector("input")?.focus();
    search();
  };
  const dialog = openDialog(words.title, () =>
    h(
      ".content.crs",
      segments(words.ways, way, change),
      h(
        ".fields",
        way === "name" ? field("text", words.name) : [field("lat", t.coordinates.lat), field("lon", t.coordinates.lon)],
      ),
      found?.length === 0 && h("p.detail", words.none),
      h(".list", found?.map(row)),
    ),
  );
  dialog.element.querySelector("input")?.focus();
  await dialog.closed;
  return chosen;
}
