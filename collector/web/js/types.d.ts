/** The page's names for the API's JSON. `make lint` generates the types themselves from the OpenAPI schema. */

type Schemas = import("generated/api").components["schemas"];
type Paths = import("generated/api").paths;

type Backsight = Schemas["BacksightRow"];
type Check = Schemas["CheckRow"];
type DumpPreview = Schemas["DumpPreview"];
type Effect = Schemas["Effect"];
type FlagName = Schemas["KnownFlag"];
type HistoryEntry = Schemas["HistoryEntry"];
type Named = Schemas["FoundName"];
type Outline = Schemas["MapOutline"];
type Point = Schemas["PointRow"];
type Problem = Schemas["SetupProblem"];
type Setup = Schemas["SetupRow"] | Schemas["CurrentSetup"];
type Shot = Schemas["ShotRow"];
type Told = Schemas["Told"];
type Traverse = Schemas["TraverseRow"];
type Units = Schemas["DisplayUnits"];

type Having<Result, Keys extends keyof Result> = Result & Required<Pick<Result, Keys>>;

/** Of a job that has a file, as each one that the page shows has. */
type Status = Having<Schemas["Status"], "job">;
/** While something is being staked. */
type Guidance = Having<Schemas["Guidance"], "target" | "list" | "tolerances" | "stale_after" | "flags">;
type Events = Omit<Schemas["EventData"], "status"> & { status: Status; guidance: Guidance };

type Placed = Shot | Point;
type Coordinate = keyof Pick<
  Placed,
  "lat" | "lon" | "h" | `ecef_${Axis}` | `local_${Axis}` | "east" | "north" | "elevation"
>;
type Axis = "x" | "y" | "z";
type Offsets = Pick<Shot, "offset_out" | "offset_right" | "offset_up">;
type Differences = Partial<Schemas["SightDifference"] & Schemas["PlanDifference"]>;
type XY = [number, number];

/** What a form holds, by its fields' keys. */
type Values = Record<string, any>;

type Method = "GET" | "POST" | "PUT" | "PATCH" | "DELETE";

/** A path as the page writes it: below `/api/`, with its parameter filled in. */
type Filled<Path> = Path extends `/api/${infer Start}{${string}}${infer End}`
  ? `${Start}${string}${End}`
  : Path extends `/api/${infer Whole}`
    ? Whole
    : never;

/** The operations of one method, by their routes. */
type Operations<M extends Method> = {
  [P in keyof Paths as Paths[P][Lowercase<M>] extends object ? Filled<P> : never]: Paths[P][Lowercase<M>];
};
type Route<M extends Method> = keyof Operations<M> & string;
type Operation<M extends Method, R> = Operations<M> extends infer All ? All[R & keyof All] : never;
type JsonIn<Part> = Part extends { content: { "application/json": infer Json } } ? Json : never;

type Answer<M extends Method, R extends Route<M>> =
  Operation<M, R> extends { responses: infer Responses } ? JsonIn<Responses[keyof Responses & (200 | 202)]> : never;
type Query<M extends Method, R extends Route<M>> =
  Operation<M, R> extends { parameters: { query?: infer Keys } } ? Keys : never;
/** Partial, since a form's values are checked only by the daemon. */
type Sent<M extends Method, R extends Route<M>> =
  Operation<M, R> extends { requestBody?: infer Body } ? Partial<JsonIn<Body>> | Blob : never;
/** Rules out a route that does not answer with the effect of a correction. */
type Correcting<M extends Method, R extends Route<M>> = Answer<M, R> extends Schemas["Corrected"] ? unknown : never;
