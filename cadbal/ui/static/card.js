// What a click on the machine offers: the body's role and material, and the uses of its face.

import {button, buttons, byId, element, faint, fill, option} from "./dom.js";
import * as settings from "./settings.js";
import {hide, highlight, isInTheWay} from "./views.js";

const ROLES = ["rotor", "stationary", "bearing", "rod", "piston", "other-shaft", "link", "slider", "rocker", "orbiting"];
const SAME_PLACE = 0.01;  // mm
const card = byId("card");
let onLeaving = () => {};
card.addEventListener("focusout", ({relatedTarget}) => card.contains(relatedTarget) || onLeaving());

export function closeCard() {
  card.hidden = true;
  byId("bodies").value = "";
  highlight(null);
}

const closing = (act) => (event) => { closeCard(); act(event); };
const withMaterial = (act) => (event) => { onLeaving(); closing(act)(event); };

function* faceButtons({bearing, plane, keep_out: zone, axis}) {
  const known = settings.bearings();
  if (bearing !== undefined && !known.some((own) => Math.abs(own - bearing) < SAME_PLACE)) {
    for (const index of new Set(known.length > 1 ? [0, known.length - 1] : [])) {
      yield [`Move the bearing at ${known[index]} here`, () => settings.setBearings(known.with(index, bearing))];
    }
    yield ["Add a bearing here", () => settings.setBearings([...known, bearing])];
  }
  if (plane !== undefined) yield ["Correct in this plane", () => settings.addPlane(plane)];
  if (zone) yield ["Protect this face", () => settings.protect(zone)];
  if (axis) yield ["Spin about this face's axis", () => settings.chooseShaft({axis})];
}

export function showCard(picked, isOnRight) {
  const forAll = element("input", {type: "checkbox", checked: true});
  const setOwn = (key) => closing(({target}) => {
    const entries = (forAll.checked ? picked.alike : [picked.number]).map((number) => [number, target.value.trim()]);
    if (target.value.trim()) settings.set({model: {[key]: Object.fromEntries(entries)}});
  });
  const roles = [...new Set([picked.role ?? "", ...ROLES])].map((role) => option(role));
  const material = element("input", {name: "material", placeholder: picked.material ?? ""});
  // It counts on Enter, or once the card is left, so that the tick box can still be changed.
  const setMaterial = () => !card.hidden && material.value.trim() && setOwn("materials")({target: material});
  material.onkeydown = ({key}) => { if (key === "Enter") setMaterial(); };
  onLeaving = setMaterial;
  material.setAttribute("list", "materials");
  fill(
    card,
    element("h2", {}, button("×", withMaterial(() => {}), {ariaLabel: "Close"}), `${picked.number}: ${picked.name}`),
    picked.why && faint([picked.mass, picked.why].filter(Boolean).join("; ")),
    picked.alike.length > 1 && element("label", {className: "tick"}, forAll, ` Change all ${picked.alike.length} copies`),
    element(
      "div", {className: "pair"},
      element("label", {}, "Role", element("select", {name: "role", onchange: withMaterial(setOwn("roles"))}, roles)),
      element("label", {}, "Material", material),
    ),
    picked.role === "other-shaft" && buttons(button("Judge this shaft", withMaterial(() => settings.chooseShaft({shaft: picked.shaft})))),
    isInTheWay(picked.role) && buttons(button(`Hide the ${picked.role} parts`, withMaterial(() => hide(picked.role)))),
    picked.face && element("p", {}, picked.face),
    buttons([...faceButtons(picked.uses)].map(([text, act]) => button(text, withMaterial(act)))),
  );
  card.classList.toggle("right", isOnRight);
  card.hidden = false;
  highlight(picked.highlight);
}
