// The page's state, and what happens on each thing that the user does.

import {closeCard, showCard} from "./card.js";
import {button, buttons, byId, element, fill, option} from "./dom.js";
import * as panel from "./panel.js";
import * as server from "./server.js";
import * as settings from "./settings.js";
import {hideShaking, onFactor, showShaking} from "./shaking.js";
import * as views from "./views.js";

const NEW_EXPORT = "The model's file has changed, and has been read again.";
const MOVED_AXIS = "The spin axis is not where it was. Check in the view that the right shaft is judged.";
const NEW_AXIS =
  "The axis or the unit has changed, so your bearings, planes and protected faces were cleared, " +
  "and so was your earlier choice of what turns.";
const choices = await server.choices();
settings.label(choices.labels);
let source = null;  // the open model
let look = null;  // the reply to the settings as they stand; null while it is awaited
let drawnFor = {};  // the settings of the machine on show, which can be clicked even while newer ones are refused
let axis = null;  // along which the clicked positions lie
let isNewExport = false;  // until its axis is known
let balancing = null;  // the key of the settings that are being balanced
let looking = null, hasChanged = false, typingUntil = 0;
let released = null;  // settles after the click of a pointer that is now down
let notice = "", jobs = 0;
// Corrections by the settings that they were made for, so that none is ever shown beside other settings.
const corrections = new Map();

const asked = (more = {}) => ({source: source.key, settings: settings.current(), ...more});
const keyOf = () => JSON.stringify([source.key, look.view_key, look.job]);
const madeNow = () => corrections.get(keyOf()) ?? corrections.set(keyOf(), {built: [], shown: null}).get(keyOf());

/** Marks the page as busy until `work` is done, and all else that was begun meanwhile. */
const busy = (work) => async (...given) => {
  document.body.ariaBusy = Boolean(++jobs);
  try {
    await work(...given);
  } finally {
    if (!--jobs) document.body.ariaBusy = null;
  }
};

function showCorrection(made) {
  const {built, shown} = made, isBuilt = (way) => built.some((own) => own.what === way.what);
  const others = (built[0].comparison.others ?? []).filter((way) => !isBuilt(way));
  const show = (own) => { made.shown = own; render(); };
  panel.showReading(
    shown.reading,
    shown.reading.is_question ? panel.answerButtons(shown.reading.answers, settings.set) : panel.downloads(shown),
    panel.ways(built, shown, balancing ? [] : others, {show, build: balance}),
  );
}

function render() {
  document.body.classList.remove("stale");
  const isAsking = settings.doubts().length > 0 && look.marks;
  const made = look.reading && !isAsking && madeNow(), remark = notice && element("p", {className: "warnings"}, notice);
  views.showCorrected(made?.shown?.scene ?? null);
  if (isAsking) {
    const answer = (text, areKept) => button(text, () => settings.settleDoubts(areKept));
    const answers = settings.hasOldPositions() ? [answer("Keep them", true), answer("Clear them", false)] : answer("Go on", true);
    const said = settings.doubts().map((text) => element("p", {}, text));
    panel.showNotice("NEXT", source.title, NEW_EXPORT, said, buttons(answers), notice !== NEW_EXPORT && remark);
  } else if (made?.shown && !notice) {
    showCorrection(made);
  } else if (look.reading) {
    const {is_question: isQuestion, answers} = look.reading;
    const start = button("Balance", () => balance(), {className: "main", id: "balance", disabled: Boolean(balancing)});
    const back = made.shown && button("Back to the correction", () => { notice = ""; render(); });
    const controls = isQuestion ? panel.answerButtons(answers, settings.set) : buttons(back || start, panel.jobLink(look.job));
    panel.showReading(look.reading, [remark, controls]);
  } else if (look.question) {
    panel.showNotice("INCONCLUSIVE", "no axis", look.question, panel.answerButtons(look.answers, settings.set));
  } else if (look.cancelled) {
    panel.showNotice("STOPPED", source.title, "There is no verdict.", buttons(button("Check it", () => refresh())));
  } else if (look.hint) {
    panel.showNotice("NEXT", source.title, look.hint);
  } else {
    panel.showNotice("ERROR", "", look.error, buttons(button("Try again", () => refresh())));
  }
}

/** Fits the choices to a new export or a new axis. Gives the notice for that, if they may have changed. */
function followChange(reply) {
  if (reply.digest && settings.followModel(reply)) {
    isNewExport = true;
    return NEW_EXPORT;
  }
  if (!reply.axis) return "";
  const now = `${reply.axis} ${reply.tables.model.unit}`, isMoved = axis && now !== axis, wasExported = isNewExport;
  [axis, isNewExport] = [now, false];
  if (!isMoved) return "";
  if (!wasExported) return settings.leaveAxis() ? NEW_AXIS : "";
  settings.doubt(MOVED_AXIS);
  return "";
}

async function showLook(reply) {
  // An answer to choices that no longer mean what they did is never shown.
  const change = followChange(reply);
  if (change) {
    settings.set({});
    notice = change;
    return;
  }
  look = reply;
  if (balancing && !(look.reading && keyOf() === balancing)) server.cancel("balance");
  render();
  if (reply.marks) {
    settings.showFound(reply);
    if (reply.meshes) {
      fill(byId("bodies"), option("Bodies", ""), reply.bodies.map((name, index) => option(`${index + 1}: ${name}`, index + 1)));
      byId("card").hidden = true;
    }
    await views.showMachine(reply, `${source.key} ${reply.axis}`);
  }
  if (hasChanged) return;
  const shaking = reply.reading && reply.factors && reply.rpm && await server.run("shake", asked());
  if (hasChanged) return;
  if (shaking?.plots) showShaking(shaking, reply.factors);
  else hideShaking();
}

const lookUntilCurrent = busy(async () => {
  try {
    while (hasChanged) {
      while (performance.now() < typingUntil) await new Promise((done) => setTimeout(done, 30));
      hasChanged = false;
      const sent = asked({drawn: views.drawnKey()});
      const reply = settings.bearings().length === 1
        ? {hint: "One bearing is chosen. Click the face on which the other one sits."}
        : await server.run("look", sent);
      await released;  // a button that is replaced under the pointer would lose its click
      if (hasChanged) continue;
      if (reply.marks) drawnFor = sent.settings;
      await showLook(reply);
      sessionStorage.work = JSON.stringify({server: choices.samples[0].key, source, entered: settings.entered()});
    }
  } finally {
    looking = null;
  }
});

/** Judges the settings once the typing has paused for `wait` ms. Until then, what is on show is dimmed. */
function refresh(wait = 0) {
  [look, hasChanged, notice, typingUntil] = [null, true, "", performance.now() + wait];
  document.body.classList.add("stale");
  return looking ??= lookUntilCurrent();
}

const balance = busy(async (way) => {
  await refresh();  // the file may have been exported again
  if (!look?.reading || balancing || notice || settings.doubts().length) return;
  const began = source, made = madeNow(), chosen = settings.merged(settings.current(), way ? {correction: way.keys} : {});
  [balancing, notice] = [keyOf(), ""];
  render();
  const reply = await server.run("balance", asked({settings: chosen}));
  if (reply.reading) made.built.push(made.shown = {...reply, what: way?.what});
  if (look?.reading && keyOf() === balancing) notice = reply.error ?? "";
  else if (reply.cancelled && source === began) notice = "Balancing was stopped, since the settings changed.";
  balancing = null;
  closeCard();
  if (reply.error && source === began) {  // the file may have changed under it
    const said = notice;
    await refresh();
    notice ||= said;
  }
  if (look) render();
  // A doubt that leaves the verdict alone may still decide the correction.
  const [body] = reply.reading?.in_question ?? [];
  if (body && look) views.highlight((await server.run("pick", asked({body, drawn: views.drawnKey()}))).highlight);
});

const pick = busy(async (target, isOnRight) => {
  if (!target) return closeCard();
  const key = source.key;
  await looking;
  const reply = await server.run("pick", asked({...target, settings: drawnFor, drawn: views.drawnKey()}));
  if (source.key !== key) return;
  views.showBefore();
  if (reply.number) showCard(reply, isOnRight);
  else if (reply.error && look?.reading) { notice = reply.error; render(); }
});

const open = busy(async (chosen, entered) => {
  if (looking) await server.cancel("look");
  if (balancing) server.cancel("balance");
  [source, axis, isNewExport] = [chosen, null, false];
  corrections.clear();
  byId("welcome").hidden = byId("card").hidden = true;
  byId("title").textContent = chosen.title;
  document.title = `${chosen.title}: cadbal`;
  fill(byId("bodies"), option("Bodies", ""));
  views.clear();
  hideShaking();
  settings.reset(chosen, entered);
  panel.showNotice("", chosen.title, "Reading it…");
  byId("settings").elements["rotor.rpm"].focus();
  refresh();
});

function offer(text, sources) {
  byId("welcome").hidden = false;
  byId("limit").textContent = text;
  byId("limit").className = "verdict INCONCLUSIVE";
  const back = source && button(`Back to ${source.title}`, () => { byId("welcome").hidden = true; });
  fill(byId("offered"), buttons(sources.map((own) => button(own.title, () => open(own))), back));
}

const take = busy(async (files) => {
  if (!files.length) return;
  const isTooLarge = files.reduce((size, file) => size + file.size, 0) > choices.most_bytes;
  const reply = isTooLarge ? {error: choices.too_large} : await server.upload(files);
  if (reply.error) offer(reply.error, choices.samples);
  else if (reply.sources?.length === 1) await open(reply.sources[0]);
  else if (reply.sources) offer("Which of these is the whole model?", reply.sources);
});

fill(byId("materials"), choices.materials.map((name) => option(name)));
fill(byId("settings").elements["correction.method"], option("as the job", ""), choices.methods.map((name) => option(name)));
fill(byId("offered"), buttons(choices.samples.map((own) => button(own.title, () => open(own)))));
byId("samples").append(...choices.samples.map((own, index) => option(own.title, index)));
byId("limit").textContent = choices.too_large;
byId("samples").onchange = ({target}) => { open(choices.samples[target.value]); target.value = ""; };
byId("browse").onclick = () => byId("file").click();
byId("file").onchange = ({target}) => { take([...target.files]); target.value = ""; };
byId("bodies").onchange = ({target}) => pick(target.value && {body: Number(target.value)}, false);
document.ondragover = (event) => { event.preventDefault(); document.body.classList.add("dropping"); };
document.ondragleave = () => document.body.classList.remove("dropping");
document.ondrop = (event) => {
  event.preventDefault();
  document.body.classList.remove("dropping");
  take([...event.dataTransfer.files]);
};
document.onkeydown = ({key}) => { if (key === "Escape") closeCard(); };
settings.onChange(refresh);
views.onClick(pick);
onFactor((factor) => settings.set({engine: {balance_factor: factor}}));
byId("reading").onpointerdown = () => {
  released = new Promise((done) => {
    for (const end of ["pointerup", "pointercancel"]) addEventListener(end, () => setTimeout(done), {once: true});
  });
};
// The model may have been exported again while the user was in CAD.
addEventListener("focus", () => look && !look.cancelled && source.key === choices.given?.key && refresh());
addEventListener("beforeunload", (event) => {
  if ([...corrections.values()].some((made) => made.built.some((own) => own.scene))) event.preventDefault();
});
const earlier = JSON.parse(sessionStorage.work ?? "{}");
if (earlier.server === choices.samples[0].key) open(earlier.source, earlier.entered);
else if (choices.given) open(choices.given);
document.body.dataset.ready = "yes";
