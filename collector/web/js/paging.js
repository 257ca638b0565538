/** Goes through a long list a page at a time. */

import { h } from "./dom.js";
import { count } from "./format.js";
import { t } from "./language.js";
import { button } from "./widgets.js";

/** @param {number} size of a page @param {() => unknown} turned */
export function pager(size, turned) {
  let [skip, hasMore] = [0, false];
  const turn = (/** @type {number} */ pages) => () => {
    skip = Math.max(0, skip + pages * size);
    document.querySelector("main")?.scrollTo(0, 0);
    turned();
  };
  return {
    reset: () => (skip = 0),
    /** For a search. One row more than a page tells whether another follows. */
    query: () => ({ skip, limit: size + 1 }),
    /** Keeps the page of rows that `query` brought. @template Row @param {Row[]} rows */
    keep(rows) {
      hasMore = rows.length > size;
      return rows.slice(0, size);
    },
    /** Cuts the page out of a whole list. @template Row @param {Row[]} rows */
    of(rows) {
      return this.keep(rows.slice(skip, skip + size + 1));
    },
    /** @param {number} shown */
    view: (shown) =>
      (skip > 0 || hasMore) &&
      h(
        ".actions.pager",
        button(t.desk.earlierPage, turn(-1), { icon: "left", kind: "bare-on-phone", disabled: !skip }),
        h("span.detail", t.desk.rows(count(skip + Math.min(1, shown)), count(skip + shown))),
        button(t.desk.laterPage, turn(1), { icon: "right", kind: "bare-on-phone", disabled: !hasMore }),
      ),
  };
}

/** For finding `Açude` by `acude`. @param {string} text */
export function plain(text) {
  return text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
}
