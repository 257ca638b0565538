/**
 * Screens describe themselves as trees, and `draw` changes the document to match. Elements are kept, so a press or
 * a half-typed value survives an event. Text only ever becomes a text node: no name or code is read as markup.
 */

/** @typedef {{tag: string, props: Values, children: (Tree | string)[]}} Tree */
/** @typedef {Tree | string | false | null | undefined | Children} Child */
/** @typedef {Array<Child>} Children */

const SVG_TAGS = new Set(["svg", "g", "path", "circle", "text"]);

/** @type {WeakMap<Node, Tree>} */
const drawn = new WeakMap();

/**
 * @param {string} selector a tag and classes, such as `button.primary`
 * @param {Values | Child} [first] attributes, `on…` handlers and `--` CSS variables; a changed `key` makes a new element
 * @param {Children} rest
 * @returns {Tree}
 */
export function h(selector, first, ...rest) {
  const [tag, ...classes] = selector.split(".");
  const hasProps = !!first && typeof first === "object" && !Array.isArray(first) && !("tag" in first);
  /** @type {Values} */
  const props = hasProps ? { ...first } : {};
  props.class = [...classes, props.class].filter(Boolean).join(" ") || undefined;
  return { tag: tag || "div", props, children: flat(hasProps ? rest : [/** @type {Child} */ (first), ...rest]) };
}

/**
 * What is absent keeps its place as empty text, so its neighbours keep their elements.
 * @param {Child} child
 * @returns {(Tree | string)[]}
 */
function flat(child) {
  return Array.isArray(child) ? child.flatMap(flat) : [child || ""];
}

/** @param {Element} parent @param {Child} content */
export function draw(parent, content) {
  const children = flat(content);
  children.forEach((child, place) => {
    const old = parent.childNodes[place];
    const node = old && fits(old, child) ? old : create(child);
    if (!old) parent.append(node);
    else if (node !== old) old.replaceWith(node);
    if (typeof child !== "string") update(/** @type {Element} */ (node), child);
    else if (node.nodeValue !== child) node.nodeValue = child;
  });
  while (parent.childNodes.length > children.length) parent.lastChild?.remove();
}

/** @param {Node} node @param {Tree | string} child */
function fits(node, child) {
  const was = drawn.get(node);
  return typeof child === "string" ? node instanceof Text : was?.tag === child.tag && was.props.key === child.props.key;
}

/** @param {Tree | string} child */
function create(child) {
  if (typeof child === "string") return new Text();
  if (SVG_TAGS.has(child.tag)) return document.createElementNS("http://www.w3.org/2000/svg", child.tag);
  return document.createElement(child.tag);
}

/** @param {Element} element @param {Tree} tree */
function update(element, tree) {
  const was = drawn.get(element)?.props ?? {};
  drawn.set(element, tree);
  for (const name of Object.keys({ ...was, ...tree.props })) {
    const value = tree.props[name];
    if (name === "key" || name === "drawn") continue;
    if (name.startsWith("on") || name === "checked") Object.assign(element, { [name]: value ?? null });
    else if (value === was[name]) continue;
    else if (name.startsWith("--")) /** @type {HTMLElement} */ (element).style.setProperty(name, value);
    else if (name.startsWith("aria-") && typeof value === "boolean") element.setAttribute(name, String(value));
    else if (value === undefined || value === false) element.removeAttribute(name);
    else element.setAttribute(name, value === true ? "" : value);
  }
  draw(element, tree.children);
  tree.props.drawn?.(element);
}
