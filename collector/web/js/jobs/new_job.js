/** Makes a job: a real one, or one to practise in. */

import { call } from "../api.js";
import { openForm } from "../dialogs/form.js";
import { t } from "../language.js";
import { attempt } from "../notices.js";
import { folder, refreshJobs } from "./actions.js";
import { chooseCrs } from "./crs.js";
import { changeJob } from "./following.js";

export async function newJob() {
  if (!folder.jobs) await refreshJobs();
  const words = t.jobs;
  // A leading sign keeps names that are numbers in the order given, after the empty one.
  const sources = (folder.jobs ?? [])
    .filter(({ practice, shots }) => !practice && shots !== undefined)
    .map(({ name }) => [`/${name}`, name]);
  /** Kept, so that a name which is refused does not cost the search again. @type {string | undefined} */
  let crs;
  openForm({
    title: words.new,
    action: words.proceed,
    fields: [
      { key: "name", label: words.name, required: true, wide: true },
      { key: "crew", label: t.sync.crew, hint: t.sync.crewHint, wide: true },
      {
        key: "source",
        label: words.source,
        choices: { "": words.noSource, ...Object.fromEntries(sources) },
        wide: true,
        when: () => sources.length,
      },
      {
        key: "system",
        label: words.coordinates,
        choices: words.systems,
        hint: words.systemHint,
        wide: true,
        when: ({ source }) => !source,
      },
    ],
    async submit({ name, crew, source, system }) {
      if (system === "map" && !(crs ??= (await chooseCrs())?.crs)) return false;
      const body = source ? { name, control_from: source.slice(1) } : { name, crs: system === "map" ? crs : undefined };
      await changeJob(() => call("POST", "jobs", { ...body, crew: crew ?? undefined }), "live");
    },
  });
}

export const practise = () =>
  attempt(() => changeJob(() => call("POST", "jobs/practice", { name: t.jobs.practiceName }), "live"));
