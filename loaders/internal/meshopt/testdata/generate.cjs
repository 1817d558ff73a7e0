// Writes cases.json.gz: streams made by the npm package meshoptimizer from the
// data below, each with what that package decodes it to.
//
//   NODE_PATH=/where/it/is/installed/node_modules node generate.cjs [elements]
const { MeshoptEncoder: enc, MeshoptDecoder: dec } = require("meshoptimizer");
const n = Number(process.argv[2] ?? 270);

let seed = 1;
const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
const bytes = (a) => Buffer.from(a.buffer, a.byteOffset, a.byteLength);
const list = (length, f) => Array.from({ length }, (_, i) => f(i));
const floats = (length, f) => new Float32Array(list(length, f).flat());
const unit = (size) => {
  const v = list(size, () => random() - 0.5);
  return v.map((x) => x / Math.hypot(...v));
};

const cases = [];
function add(name, src, count, stride, mode, filter = "NONE") {
  const want = new Uint8Array(count * stride);
  dec.decodeGltfBuffer(want, count, stride, src, mode, filter);
  cases.push({ name, count, stride, mode, filter, src: bytes(src).toString("base64"), want: bytes(want).toString("base64") });
}

function attributes() {
  // Columns that suit each channel mode and each width of group.
  const data = Buffer.alloc(n * 20);
  for (let i = 0; i < n; i++) {
    data.set([7, i >> 3, i + random() * 6, random() * 256], 20 * i);
    data.writeUInt16LE((i * 100) & 0xffff, 20 * i + 4);
    data.writeUInt16LE((60000 - i * 77) & 0xffff, 20 * i + 6);
    data.writeUInt32LE(((random() * 256) << 5) | 0x40000011, 20 * i + 8);
    data.writeFloatLE(Math.sin(i / 30), 20 * i + 12);
    data.set([i, i % 40 < 20 ? 0 : random() * 256, 0, 0], 20 * i + 16);
  }
  for (const version of [0, 1]) {
    for (const [count, stride] of [[n, 20], [Math.floor(n / 4), 80], [1, 4]]) {
      const src = enc.encodeVertexBufferLevel(data.subarray(0, count * stride), count, stride, 3, version);
      add(`version ${version}, stride ${stride}`, src, count, stride, "ATTRIBUTES");
    }
  }
}

function filters() {
  const m = Math.floor(n / 10);
  const filtered = (filter, method, stride, bits, element) => {
    const data = enc[method](floats(m, element), m, stride, bits);
    add(`${filter} ${bits}`, enc.encodeVertexBuffer(data, m, stride), m, stride, "ATTRIBUTES", filter);
  };
  for (const [stride, bits] of [[4, 6], [4, 8], [8, 12], [8, 16]]) {
    filtered("OCTAHEDRAL", "encodeFilterOct", stride, bits, (i) => [...unit(3), i % 2 ? 1 : -1]);
    filtered("COLOR", "encodeFilterColor", stride, bits, () => list(4, random));
  }
  filtered("QUATERNION", "encodeFilterQuat", 8, 12, () => unit(4));
  filtered("EXPONENTIAL", "encodeFilterExp", 12, 15, (i) => unit(3).map((x) => x * 3 ** ((i % 27) - 13)));
}

function indices() {
  const grid = list(Math.floor(n / 6), (i) => [i, i + 1, i + 8, i + 1, i + 9, i + 8]).flat();
  const ordered = new Uint32Array(grid);
  enc.reorderMesh(ordered, true, false);
  const scattered = list(Math.floor(n / 9) * 3, (i) => Math.floor(random() * (i % 2 ? 20 : 60000)));
  const all = [...ordered, ...grid, ...scattered, ...ordered, ...grid.reverse()];
  for (const a of [new Uint16Array(all), new Uint32Array(all)]) {
    const size = a.BYTES_PER_ELEMENT;
    add(`triangles ${size}`, enc.encodeIndexBuffer(bytes(a), a.length, size), a.length, size, "TRIANGLES");
    add(`indices ${size}`, enc.encodeIndexSequence(bytes(a), a.length, size), a.length, size, "INDICES");
  }
}

Promise.all([enc.ready, dec.ready]).then(() => {
  attributes();
  filters();
  indices();
  require("fs").writeFileSync("cases.json.gz", require("zlib").gzipSync(JSON.stringify(cases), { level: 9 }));
});
