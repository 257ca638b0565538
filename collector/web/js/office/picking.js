/** Fills a form's points by tapping the map, and shows on the map those that it names, tapped or typed. */

import { call, get, refresher } from "../api.js";
import { t } from "../language.js";
import { markAt, TAP_REACH } from "../map/view.js";
import { apart, toScreen } from "../map/viewport.js";
import { tell } from "../notices.js";
import { redraw } from "../state.js";

/** @typedef {Schemas["MapPlace"]} Place */

const NUMBERED = 60; // a longer list's numbers would hide the map

/** Gives the map's place of rows that have coordinates, such as a report's points. @param {Values[]} rows */
export function placesOf(rows) {
  const points = rows.map(({ name, lat, lon, east, north }) => ({ name, lat, lon, east, north }));
  return call("POST", "places", { points });
}

/** @param {Place[]} places @returns {XY[]} those that are placed */
export const placed = (places) => places.flatMap(({ at }) => (at ? [at] : []));

/** A field of kind `point` takes one tap, and one of kind `points` takes many, in order. @param {import("../dialogs/fields.js").FieldSet} form */
export function picker(form) {
  /** @type {Record<string, Place[]>} by the fields' keys */
  const places = {};
  let edition = 0;
  const pickable = () => form.asked().filter(({ kind }) => kind === "point" || kind === "points");

  /** The field that was last touched, or else the first that is empty. */
  function taking() {
    const fields = pickable();
    const empty = fields.find(({ key }) => !form.texts[key].trim());
    return fields.find(({ key }) => key === form.focus.key) ?? empty ?? fields.find(({ kind }) => kind === "points");
  }

  const refresh = refresher(async () => {
    for (const { key } of pickable()) {
      const names = form.texts[key].trim();
      places[key] = names ? await get("places", { names }) : [];
    }
    edition += 1;
  });

  /** @param {XY} at a pixel */
  async function tapped(at) {
    const [mark, field] = [markAt(at), taking()];
    if (!mark || !field) return;
    // A name means one place. A later shot that was given it elsewhere is not that place.
    const [{ at: meant }] = await get("places", { names: mark.name });
    if (!meant || apart(toScreen(meant), mark.at) > TAP_REACH)
      return tell({ mood: "warn", title: t.office.nameIsElsewhere(mark.name) });
    if (field.kind === "point") {
      form.set(field.key, mark.name);
      form.focus.key = pickable().find(({ key }) => !form.texts[key].trim())?.key ?? field.key;
    } else {
      const names = form.texts[field.key].split(",").flatMap((name) => name.trim() || []);
      form.focus.key = field.key;
      // Tapping the last one again takes it back.
      form.set(field.key, (names.at(-1) === mark.name ? names.slice(0, -1) : [...names, mark.name]).join(", "));
    }
    redraw();
  }

  /** @param {import("../map/brush.js").Brush} brush @param {boolean} isFaint while a result is drawn over them */
  function paint(brush, isFaint) {
    for (const { key, kind } of pickable()) {
      const shown = placed(places[key] ?? []);
      if (kind === "points" && !isFaint) brush.line(shown, "accent", 3, [8, 7]);
      shown.forEach((at, place) => {
        brush.ring(at, kind === "point" ? "map-pole" : "accent", kind === "point" ? 18 : 13, isFaint ? 1.5 : 3);
        if (kind === "points" && !isFaint && shown.length <= NUMBERED)
          brush.text(at, String(place + 1), "accent", [-18, -20]);
      });
    }
  }

  const unknown = () =>
    pickable().flatMap(({ key }) => (places[key] ?? []).flatMap(({ name, at }) => (at ? [] : name)));
  return { places, taking, refresh, tapped, paint, unknown, edition: () => [edition, pickable().length] };
}
