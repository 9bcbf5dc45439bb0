// The settings, which have the shape of a job: what is typed in the form, and what was clicked.

import {button, byId, element, faint, fill} from "./dom.js";
import {renumber} from "./renumbering.js";

const form = byId("settings");
const FIELDS = [...form.elements].filter((field) => field.name);
const LISTS = ["engine.bank_angles", "correction.release"];
const FOR_A_MODEL = {"rotor.grade": "6.3", "correction.method": "auto"};
const PAUSE = 700;  // ms
const OLD_POSITIONS =
  "An axis, bearings, planes and protected faces that you chose do not follow their faces, " +
  "so look at where they now lie in the view. Are they still in the right places?";
const placeholders = new Map(FIELDS.map((field) => [field, field.placeholder]));
let model = null;  // the digest and the bodies' names of the file in which the clicks were made, and doubts
let clicked = {}, latest = {}, found = {}, changed = () => {}, isJob = false;

const isTable = (value) => value?.constructor === Object;

/** Each field is named as its job key is labelled, so that cadbal's advice names it in the same words. */
export function label(labels) {
  for (const field of FIELDS) field.before(`${labels[field.name]}${field.dataset.unit ? `, ${field.dataset.unit}` : ""} `);
}

export function merged(table, more) {
  const whole = {...table};
  for (const [key, value] of Object.entries(more)) {
    whole[key] = isTable(value) && key !== "axis" ? merged(whole[key], value) : value;
  }
  return whole;
}

/** What was typed stays text, since cadbal alone knows how to read a number with its unit. */
export function current() {
  let settings = structuredClone(clicked);
  for (const field of FIELDS.filter((own) => own.value.trim())) {
    const [table, key] = field.name.split("."), text = field.value.trim();
    const value = LISTS.includes(field.name) ? text.split(/,?\s+|;\s*/) : /^[1-9]\d{0,8}$/.test(text) ? Number(text) : text;
    settings = merged(settings, {[table]: {[key]: value}});
  }
  const rotor = settings.rotor;
  if (rotor && (rotor.limit || !(rotor.rpm || isJob))) delete rotor.grade;
  form.elements["rotor.grade"].disabled = Boolean(rotor?.limit);
  return settings;
}

/** All that was typed and clicked, for `reset` to bring back. */
export const entered = () => ({clicked, model, typed: Object.fromEntries(FIELDS.map((field) => [field.name, field.value]))});

/** For a new model. A job brings its own values, which stand until others are typed. */
export function reset(source, earlier = {clicked: {}, typed: source.is_job ? {} : FOR_A_MODEL}) {
  [clicked, model, found, isJob] = [earlier.clicked, earlier.model, {}, source.is_job];
  for (const field of FIELDS) {
    Object.assign(field, {value: earlier.typed[field.name] ?? "", disabled: false});
    if (field.tagName === "INPUT") field.placeholder = placeholders.get(field);
  }
  byId("engine").hidden = true;
  listPlaces();
}

export function set(keys) {
  [clicked, latest] = [merged(clicked, keys), keys];
  listPlaces();
  changed();
}

function unset(...path) {
  const key = path.pop(), table = path.reduce((own, name) => own[name], clicked);
  delete table[key];
  if (path.length && !Object.keys(table).length) unset(...path);
  else set({});
}

export const bearings = () => clicked.rotor?.bearings ?? found.bearings ?? [];
export const setBearings = (positions) => set({rotor: {bearings: positions}});
const planes = () => clicked.plane?.map((plane) => plane.position) ?? found.planes ?? [];
const setPlanes = (positions) => set({plane: positions.map((position) => ({position}))});
export const addPlane = (position) => setPlanes([...planes().filter((own) => own !== position), position]);
export const protect = (zone) => set({keep_out: [...(clicked.keep_out ?? []), zone]});

/** By its `axis`, or by a body on it. Either displaces the other, and what was said to be on another shaft. */
export function chooseShaft(rotor) {
  const roles = clicked.model?.roles ?? {};
  for (const number in roles) if (roles[number] === "other-shaft") delete roles[number];
  for (const key of ["axis", "shaft"]) delete clicked.rotor?.[key];
  set({rotor});
}

function dropPositions() {
  delete clicked.rotor?.bearings;
  delete clicked.plane;
  delete clicked.keep_out;
}

/** Drops what was meant for another axis: positions, and which shaft a body was on. Says whether there was any. */
export function leaveAxis() {
  const before = JSON.stringify(clicked), roles = clicked.model?.roles ?? {};
  dropPositions();
  for (const number in roles) {
    if (["rotor", "other-shaft"].includes(roles[number]) && !latest.model?.roles?.[number]) delete roles[number];
  }
  return JSON.stringify(clicked) !== before;
}

const hasPositions = () =>
  Boolean(clicked.rotor?.axis || clicked.rotor?.bearings?.length || clicked.plane?.length || clicked.keep_out?.length);

/** Whether positions were chosen on an earlier export of the model, and have not been confirmed for this one. */
export const hasOldPositions = () => Boolean(model?.isUnconfirmed) && hasPositions();

/** What a new export may have changed the meaning of. There is no verdict until they are settled. */
export const doubts = () => [...model?.doubts ?? [], ...hasOldPositions() ? [OLD_POSITIONS] : []];
export const doubt = (text) => { model.doubts = [...new Set([...model.doubts, text])]; };

export function settleDoubts(arePositionsKept) {
  Object.assign(model, {isUnconfirmed: false, doubts: []});
  if (!arePositionsKept) {
    dropPositions();
    delete clicked.rotor?.axis;
  }
  set({});
}

/** Says whether the reply is for a new export, and if so carries over the choices that can be. */
export function followModel({digest, bodies, tied_to_export: tied}) {
  const earlier = model;
  const isNew = Boolean(earlier) && JSON.stringify([earlier.digest, earlier.bodies]) !== JSON.stringify([digest, bodies]);
  model = {digest, bodies, isUnconfirmed: (isNew || earlier?.isUnconfirmed) && hasPositions(), doubts: earlier?.doubts ?? []};
  if (!isNew) return false;
  const lost = renumber(clicked, earlier.bodies, bodies);
  if (lost.length) doubt(`These choices were cleared, since no one body has that name now: ${lost.join("; ")}.`);
  if (tied.length) doubt(`The job's ${tied.join(" and ")} did not follow the model. Check the job against the view, and edit it if need be.`);
  return true;
}

const entry = (content, remove) =>
  element("div", {className: "entry"}, content, button("×", remove, {ariaLabel: "Remove"}));

function positions(title, values, setAll, forget, whenNone) {
  const field = (index) => element("input", {
    value: values[index], ariaLabel: title,
    onchange: ({target}) => setAll(values.toSpliced(index, 1, ...[target.value.trim()].filter(Boolean))),
  });
  const add = ({target}) => {
    const blank = field(values.length);
    blank.value = "";
    target.parentElement.after(element("div", {className: "entry"}, blank));
    blank.focus();
  };
  return [
    element("h2", {}, `${title}, mm`, button("+", add, {ariaLabel: `Add to ${title}`}), forget && button("↺", forget, {title: "Let cadbal choose"})),
    values.map((_, index) => entry(field(index), () => setAll(values.toSpliced(index, 1)))),
    !values.length && faint(whenNone),
  ];
}

function* otherChoices() {
  const name = (number) => `${number}: ${found.bodies?.[number - 1] ?? "…"}`;
  for (const key of ["roles", "materials"]) {
    for (const [number, value] of Object.entries(clicked.model?.[key] ?? {})) {
      yield [`${name(number)}: ${value}`, "model", key, number];
    }
  }
  if (clicked.model?.include) yield [`What turns: ${clicked.model.include.join(", ")}`, "model", "include"];
  if (clicked.rotor?.accept) yield [`Accepted: ${clicked.rotor.accept.join(", ")}`, "rotor", "accept"];
  if (clicked.model?.material) yield [`Material: ${clicked.model.material}`, "model", "material"];
  if (clicked.rotor?.axis) yield ["The axis that you chose", "rotor", "axis"];
  if (clicked.rotor?.shaft) yield [`The shaft is ${name(clicked.rotor.shaft)}`, "rotor", "shaft"];
  for (const [key, value] of Object.entries(clicked.engine ?? {})) {
    yield [`${key.replaceAll("_", " ")}: ${value}`, "engine", key];
  }
}

function listPlaces() {
  const zones = clicked.keep_out ?? [], others = [...otherChoices()];
  const dropZone = (index) => () => zones.length > 1 ? set({keep_out: zones.toSpliced(index, 1)}) : unset("keep_out");
  fill(
    byId("places"),
    positions("Bearings", bearings(), setBearings, clicked.rotor?.bearings && (() => unset("rotor", "bearings")), "None, so no couple is judged."),
    positions("Planes", planes(), setPlanes, clicked.plane && (() => unset("plane")), "cadbal chooses where to correct."),
    zones.length && element("h2", {}, "Protected by you"),
    zones.map((zone, index) => entry(
      element("span", {}, `${zone.from} to ${zone.to} mm, R${zone.inner_radius} to R${zone.outer_radius}`), dropZone(index),
    )),
    others.length && element("h2", {}, "Your choices"),
    others.map(([text, ...path]) => entry(element("span", {}, text), () => unset(...path))),
    found.inJob?.length && [element("h2", {}, "Also in the job file"), found.inJob.map(faint)],
  );
}

/** Shows what cadbal found, and a job's own values in the fields that are empty. */
export function showFound(look) {
  const was = JSON.stringify(found);
  found = {bearings: look.bearings, planes: look.planes, bodies: look.bodies, inJob: look.in_job};
  if (JSON.stringify(found) !== was) listPlaces();
  byId("engine").hidden &&= !look.is_crank;
  form.elements["engine.reciprocating_mass"].disabled = Boolean(look.tables.engine?.piston);
  form.elements["engine.rotating_mass"].disabled = Boolean(look.tables.engine?.rod);
  const inUse = merged(look.tables, {engine: look.running_gear});
  for (const field of FIELDS.filter((own) => own.tagName === "INPUT" && !own.value)) {
    const [table, key] = field.name.split(".");
    field.placeholder = inUse[table]?.[key] ?? placeholders.get(field);
  }
}

/** `judge` is told how many ms to wait for more typing. A speed or a grade is quick to judge, and waits for none. */
export function onChange(judge) {
  changed = () => judge(0);
  form.oninput = ({target}) => {
    const isQuick = target.tagName === "SELECT" || ["rotor.rpm", "rotor.grade", "rotor.limit"].includes(target.name);
    judge(isQuick ? 0 : target.name ? PAUSE : Infinity);  // a position counts only when its field is left
  };
  form.onkeydown = ({key}) => { if (key === "Enter") judge(0); };
  form.addEventListener("focusout", () => document.body.classList.contains("stale") && judge(0));
  form.onsubmit = (event) => event.preventDefault();
}
