/** The API's JSON, as far as the page reads it. Metres and degrees; what is unknown is absent. */

type Values = Record<string, any>;
type FlagName = keyof typeof import("./texts/en.js").en.flags;
type XY = [number, number];

interface Differences {
  east?: number;
  north?: number;
  out?: number;
  right?: number;
  up?: number;
  angle_arcsec?: number;
}

type Coordinate =
  | "lat"
  | "lon"
  | "h"
  | "ecef_x"
  | "ecef_y"
  | "ecef_z"
  | "local_x"
  | "local_y"
  | "local_z"
  | "east"
  | "north"
  | "elevation";

interface Placed extends Partial<Record<Coordinate, number>> {
  name: string;
  code?: string;
  sigma_east?: number;
  sigma_north?: number;
  sigma_up?: number;
  flags: FlagName[];
}

interface Point extends Placed {
  role: "control" | "design" | "station" | "instrument" | "shot";
  shot?: number;
}

type HeightSource = "setup" | "instrument" | "operator";

interface Offsets {
  offset_out?: number;
  offset_right?: number;
  offset_up?: number;
}

interface Shot extends Placed, Offsets {
  shot: number;
  station?: string;
  role?: "backsight" | "check" | "trial" | "staked" | "free_station_sight";
  hz: number;
  zenith: number;
  slope_distance?: number;
  target_height?: number;
  target_height_from?: HeightSource;
  instrument_height?: number;
  instrument_height_from?: HeightSource;
  instrument_name?: string;
  instrument_code?: string;
  setup_id?: string;
  joined?: true;
  taken_after?: number;
  can_accept?: FlagName[];
  sigmas_leave_out_control?: boolean;
  check?: Differences & { passed: boolean };
  repeat?: Differences;
  staked?: Differences & { target: string; within_tolerance?: boolean };
  faces?: { with: number; collimation_arcsec?: number; index_arcsec?: number };
}

interface Problem {
  flags: FlagName[];
  message: string;
  first_shot?: number;
  last_shot?: number;
}

interface Backsight {
  name: string;
  shot?: number;
  used: boolean;
  residual?: Differences;
}

interface Setup {
  ready: boolean;
  problems: Problem[];
  number?: number;
  id?: string;
  confirm?: { clears: FlagName[]; shots: number; seen: string };
  check_on?: string;
  backsight_wanted?: string;
  station?: string;
  first_shot?: number;
  confirmed?: boolean;
  method?: "backsight" | "azimuth" | "resection" | "instrument" | "assumed";
  instrument_height?: number;
  target_height?: number;
  backsight?: string[];
  backsights?: Backsight[];
  leave_out?: string[];
  backsight_reading?: number;
  azimuth?: number;
  grid_azimuth?: number;
  resection?: boolean;
  benchmark?: string;
  variance_factor?: number;
  shots?: number;
}

interface Units {
  angle: "dms" | "gon" | "degrees" | "mil";
  length: "metres" | "feet" | "us-feet";
}

interface Status {
  job: string;
  crs?: string;
  link: "waiting" | "connected" | "lost";
  link_message?: string;
  port?: string;
  model?: string;
  can: string[];
  busy: boolean;
  failure?: string;
  diagnosis?: string;
  alarm?: string;
  alarm_kind?: "not_storing" | "job_moved" | "wrong_job_file";
  tracking: boolean;
  staking: boolean;
  dumping: boolean;
  dump_from?: "cable" | "file";
  discarded_readings?: number;
  missed_before?: number[];
  reinterpreted?: { entries: number[]; points: string[] };
  now: number;
  shots: number;
  rejected: number;
  last_rejected: { line?: number; reason: string; text: string }[];
  setup: Setup;
  target_height?: number;
  next: Offsets & {
    target_height?: number;
    name?: string;
    count_from?: string;
    code?: string;
    role?: "backsight" | "check";
  };
  next_dropped?: Status["next"];
  next_name: string;
  units: Units;
  tolerances: { horizontal: number; vertical: number };
  solution: string;
}

interface Move {
  turn: number;
  stale: boolean;
  distance?: number;
  out?: number;
  right?: number;
  up?: number;
  within_tolerance?: boolean;
}

interface Guidance {
  target: string;
  list: { name: string; staked: boolean; missed?: boolean }[];
  staked: boolean;
  missed?: boolean;
  plan_only?: boolean;
  design_flags?: FlagName[];
  stale_after: number;
  line?: string[];
  arc?: string[];
  chainage?: number;
  offset?: number;
  interval?: number;
  h?: number;
  elevation?: number;
  tolerances: { horizontal: number; vertical: number };
  flags: FlagName[];
  problem?: string;
  needs_geoid?: true;
  aim?: { azimuth: number; hz: number; zenith: number; horizontal_distance: number };
  move?: Move;
  pole?: { chainage: number; offset: number; along_sight?: number };
  shot?: number;
  time?: number;
}

interface Effect {
  entry?: number;
  undone?: number;
  shots_moved?: number;
  points_moved?: number;
  largest_horizontal?: number;
  largest_vertical?: number;
  shots_placed?: number;
  shots_unplaced?: number;
  heights_gained?: number;
  heights_lost?: number;
  added?: number;
  updated?: number;
  unchanged?: number;
  names?: string[];
  taken_among?: number[];
}

interface Check extends Differences {
  shot: number;
  name: string;
  station: string;
  passed: boolean;
}

interface Traverse {
  stations: string[];
  kind: "open" | "loop" | "link";
  length: number;
  angle_arcsec?: number;
  angle_limit_arcsec?: number;
  linear?: number;
  linear_limit?: number;
  up?: number;
  up_limit?: number;
  ratio?: number;
  passed?: boolean;
}

interface HistoryEntry {
  entry: number;
  time: number;
  kind: string;
  undone: boolean;
  summary: string;
  reason?: string;
}

interface DumpPreview {
  new: number;
  new_names: string[];
  already_in_job: number;
  points: number;
  stations: string[];
  rejected: number;
  first_rejected: { line: number; reason: string }[];
}

interface Named {
  name: string;
  code?: string;
  role: Point["role"];
}

interface Outline {
  origin?: number[];
  layers: Record<"given" | "sent" | "shots", { size: number; edition: number[] }>;
  stations: { name: string; at: XY; sights: XY[]; current: boolean }[];
  pole?: XY;
  target?: XY;
  path?: XY[];
}
