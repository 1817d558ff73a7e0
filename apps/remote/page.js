"use strict";

const canvas = document.querySelector("canvas");
const context = canvas.getContext("2d", { alpha: false });
const statusLine = document.getElementById("status");

// ---- The connection

const firstRetry = 250; // milliseconds
const longestRetry = 4000;
let socket = null;
let retry = firstRetry;
let retryTimer = 0;

function connect() {
  clearTimeout(retryTimer);
  if (socket || document.hidden) return;
  const own = new WebSocket(location.href.replace(/^http/, "ws").replace(/#.*/, ""));
  let drawing = Promise.resolve();
  socket = own;
  own.binaryType = "arraybuffer";
  own.onopen = () => {
    retry = firstRetry;
    statusLine.textContent = "";
    report();
  };
  own.onmessage = ({ data }) => {
    if (typeof data === "string") {
      document.title = JSON.parse(data);
      return;
    }
    // Messages are decoded side by side, and drawn in order.
    drawing = Promise.all([decode(data), drawing]).then(([picture]) => {
      draw(picture, own === socket);
      if (own.readyState === WebSocket.OPEN) own.send("drawn");
    }).catch(() => own.close());
  };
  own.onclose = () => {
    if (own !== socket) return;
    socket = null;
    explain();
    retryTimer = setTimeout(connect, retry);
    retry = Math.min(2 * retry, longestRetry);
  };
}

// explain says why there is no connection, which a WebSocket does not tell.
async function explain() {
  const answer = await fetch(location.href, { method: "HEAD" }).catch(() => null);
  if (socket?.readyState === WebSocket.OPEN) return;
  if (answer?.status === 403) {
    statusLine.textContent = "The program has restarted. Open the new URL that it printed.";
  } else if (answer?.ok && retry > 4 * firstRetry) {
    statusLine.textContent = "Waiting for a place. Too many browsers may be watching.";
  } else {
    statusLine.textContent = "Reconnecting…";
  }
}

// A page that nobody sees hangs up, so that the program can rest.
document.addEventListener("visibilitychange", () => {
  if (document.hidden) {
    socket?.close();
    socket = null;
  }
  connect();
});

// ---- The picture. Package patch describes its messages.

async function decode(message) {
  const view = new DataView(message);
  const patches = [];
  for (let at = 4; at < message.byteLength; ) {
    const x = view.getUint16(at);
    const y = view.getUint16(at + 2);
    const file = new Uint8Array(message, at + 8, view.getUint32(at + 4));
    patches.push(createImageBitmap(new Blob([file])).then((image) => ({ x, y, image })));
    at += 8 + file.length;
  }
  return { width: view.getUint16(0), height: view.getUint16(2), patches: await Promise.all(patches) };
}

function draw({ width, height, patches }, current) {
  if (current && (canvas.width !== width || canvas.height !== height)) {
    canvas.width = width;
    canvas.height = height;
    layOut();
  }
  for (const { x, y, image } of patches) {
    if (current) context.drawImage(image, x, y);
    image.close();
  }
}

// layOut fits the picture in the window. If it nearly fits as it is, it keeps pixel for pixel.
function layOut() {
  let scale = Math.min(innerWidth / canvas.width, innerHeight / canvas.height);
  if (Math.abs(scale * devicePixelRatio - 1) < 0.005) scale = 1 / devicePixelRatio;
  canvas.style.width = `${canvas.width * scale}px`;
  canvas.style.height = `${canvas.height * scale}px`;
}

// ---- Input. The Go type report describes what is sent.

const leftButton = 1;
const rightButton = 2;
const maxHeld = 16;
const state = { x: -1, y: -1, buttons: 0, wheel: 0, shift: false };
const held = new Set();
let reportTimer = 0;

function report(typed) {
  clearTimeout(reportTimer);
  reportTimer = 0;
  if (socket?.readyState === WebSocket.OPEN) {
    const size = { width: Math.max(innerWidth, 1), height: Math.max(innerHeight, 1), scale: devicePixelRatio };
    socket.send(JSON.stringify({ ...size, ...state, held: [...held].slice(0, maxHeld), typed }));
  }
  state.wheel = 0;
}

// reportSoon gathers what can come hundreds of times a second.
function reportSoon() {
  reportTimer ||= setTimeout(() => report(), 4);
}

// point moves the cursor to a place in the window, and sets the buttons.
function point(x, y, buttons) {
  const box = canvas.getBoundingClientRect();
  const changed = buttons !== state.buttons;
  if (box.width > 0) {
    state.x = (x - box.left) / box.width;
    state.y = (y - box.top) / box.height;
  }
  state.buttons = buttons;
  if (changed) report();
  else reportSoon();
}

function onPointer(event) {
  if (event.type === "pointerdown") document.body.setPointerCapture(event.pointerId);
  state.shift = event.shiftKey;
  if (event.pointerType === "touch") onTouch(event);
  else point(event.clientX, event.clientY, event.buttons);
}

// One finger is the left button, and two are the right. The cursor starts under the first,
// and then moves as their middle does, so that it does not jump when a finger comes or goes.
const fingers = new Map();
const notchesPerDoubling = 5;
let touch = { x: 0, y: 0 };

function grip() {
  const [a, b = a] = fingers.values();
  return { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2, spread: Math.hypot(a.x - b.x, a.y - b.y) };
}

function onTouch({ type, pointerId, clientX, clientY }) {
  const finger = { x: clientX, y: clientY };
  let buttons = state.buttons;
  if (type === "pointerdown") {
    if (fingers.size === 0) touch = { ...finger };
    fingers.set(pointerId, finger);
    buttons = fingers.size === 1 ? leftButton : rightButton;
  } else if (type !== "pointermove") {
    fingers.delete(pointerId);
    if (fingers.size === 0) buttons = 0;
  } else if (fingers.has(pointerId)) {
    const before = grip();
    fingers.set(pointerId, finger);
    const after = grip();
    touch.x += after.x - before.x;
    touch.y += after.y - before.y;
    if (before.spread > 0 && after.spread > 0) state.wheel += notchesPerDoubling * Math.log2(after.spread / before.spread);
  }
  point(touch.x, touch.y, buttons);
}

function onWheel(event) {
  const perNotch = [100, 3, 1][event.deltaMode]; // pixels, lines or pages
  event.preventDefault();
  state.wheel -= event.deltaY / perNotch;
  point(event.clientX, event.clientY, state.buttons);
}

function onKeyDown(event) {
  const shortcut = (event.ctrlKey || event.metaKey || event.altKey) && !event.getModifierState("AltGraph");
  if (shortcut || event.key === "F11" || event.key === "F12") {
    letGoOfKeys(); // the browser may keep their keyups to itself
    return;
  }
  event.preventDefault();
  const typesCharacter = [...event.key].length === 1 && event.key !== " ";
  if (event.repeat && !typesCharacter) return;
  state.shift = event.shiftKey;
  held.add(event.code);
  report(event.key ? { name: event.key, code: event.code } : undefined);
}

function onKeyUp(event) {
  state.shift = event.shiftKey;
  held.delete(event.code);
  report();
}

function letGoOfKeys() {
  held.clear();
  state.shift = false;
  report();
}

function onResize() {
  layOut();
  reportSoon();
}

// Moving the window to a screen of another density need not resize it.
function watchDensity() {
  matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener("change", () => {
    onResize();
    watchDensity();
  }, { once: true });
}

for (const type of ["pointerdown", "pointermove", "pointerup", "pointercancel"]) addEventListener(type, onPointer);
addEventListener("wheel", onWheel, { passive: false });
addEventListener("contextmenu", (event) => event.preventDefault());
addEventListener("keydown", onKeyDown);
addEventListener("keyup", onKeyUp);
addEventListener("blur", letGoOfKeys);
addEventListener("resize", onResize);
watchDensity();
connect();
