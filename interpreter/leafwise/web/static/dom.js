// Building the page. A string always becomes a text node, so no text from a tariff or an upload is read as markup.

function build(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else if (name === "style") Object.assign(element.style, value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, children);
}

/** Replace an element's children. Lists are flattened, and what is null, false or empty is left out. */
export function fill(element, ...children) {
  const content = document.createDocumentFragment();
  for (const child of children.flat(Infinity)) if (child || child === 0) content.append(child);
  element.replaceChildren(content);
  return element;
}

/** `tag` may carry classes, as in "p.quiet". The attributes may be left out. */
export function h(tag, ...rest) {
  const [name, ...classes] = tag.split(".");
  const element = document.createElement(name);
  element.classList.add(...classes);
  return build(element, rest[0]?.constructor === Object ? rest.shift() : null, rest);
}

export function svg(tag, attributes, ...children) {
  return build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** MathML, from the server's [tag, attributes, ...children]. */
function math([tag, attributes, ...children]) {
  const element = document.createElementNS("http://www.w3.org/1998/Math/MathML", tag);
  return build(
    element,
    attributes,
    children.map((child) => (Array.isArray(child) ? math(child) : child)),
  );
}

/** A formula, with its text for whoever points at it. */
export function typeset(tree, text) {
  return h("div.typeset", { title: text }, math(tree));
}

/** `options` are pairs of value and label. */
/** Each option is [value, label]; or, for a group, [options, label]. */
export function select(attributes, options, chosen) {
  const option = ([value, label]) =>
    Array.isArray(value)
      ? h("optgroup", { label }, value.map(option))
      : h("option", { value, selected: value === chosen }, label);
  return h("select", attributes, options.map(option));
}

export function labelled(text, control) {
  return h("div.labelled", h("label", { for: control.id }, text), control);
}

export function button(text, onclick, kind = "plain") {
  return h(`button.${kind}`, { type: "button", onclick }, text);
}

/** A heading over its content; nothing if there is no content. */
export function section(title, ...content) {
  return content.flat(Infinity).some(Boolean) && h("section", h("h2", title), content);
}

/** Terms and their values; those with no value are left out. */
export function facts(pairs) {
  const given = Object.entries(pairs).filter(([, value]) => value);
  return (
    given.length > 0 &&
    h(
      "dl.facts",
      given.map(([term, value]) => [h("dt", term), h("dd", value)]),
    )
  );
}

export function badge(text, tone = "neutral") {
  return h(`span.badge.${tone}`, text);
}

export function download(name, text, type) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
