/** Makes a job: a real one, or one to practise in. */

import { call } from "../api.js";
import { openForm } from "../dialogs/form.js";
import { t } from "../language.js";
import { attempt } from "../notices.js";
import { state } from "../state.js";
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
  // A server lets a login write only under its crew's name, which cannot be changed once the job is made.
  const { crew: own, crews, syncs } = state.status ?? {};
  const usualCrew = syncs && !crews && own !== state.app.name ? own : undefined;
  /** Kept, so that a name which is refused does not cost the search again. @type {string | undefined} */
  let crs;
  openForm({
    title: words.new,
    action: words.proceed,
    fields: [
      { key: "name", label: words.name, required: true, wide: true },
      { key: "crew", label: t.sync.crew, hint: t.sync.crewHint, value: usualCrew, wide: true },
      {
        key: "source",
        label: words.source,
        hint: words.sourceHint,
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
