// Writes the .drc files here with the npm package draco3d. All hold the torus
// that draco_test.go describes.
//
//   NODE_PATH=/where/it/is/installed/node_modules node generate.cjs
const fs = require("fs");

function torus(n) {
  const t = { positions: [], normals: [], uvs: [], cells: [], indices: [] };
  for (let j = 0; j <= n; j++) {
    for (let i = 0; i <= n; i++) {
      const [u, v] = [i, j].map((k) => (2 * Math.PI * (k % n)) / n);
      const normal = [Math.cos(u) * Math.cos(v), Math.sin(u) * Math.cos(v), Math.sin(v)];
      t.positions.push(2 * Math.cos(u) + normal[0], 2 * Math.sin(u) + normal[1], normal[2]);
      t.normals.push(...normal);
      t.uvs.push(i / n, j / n);
      t.cells.push(i % n, j % n);
      const a = j * (n + 1) + i;
      const hole = n > 4 && i % 7 == 2 && j % 9 == 3;
      if (i < n && j < n && !hole) t.indices.push(a, a + 1, a + n + 2, a, a + n + 2, a + n + 1);
    }
  }
  return t;
}

require("draco3d").createEncoderModule({}).then((draco) => {
  function write(name, n, level, { quantize = true, metadata = false } = {}) {
    const t = torus(n), points = t.uvs.length / 2;
    const builder = new draco.MeshBuilder(), mesh = new draco.Mesh(), encoder = new draco.Encoder();
    builder.AddFacesToMesh(mesh, t.indices.length / 3, new Uint32Array(t.indices));
    builder.AddFloatAttribute(mesh, draco.POSITION, points, 3, new Float32Array(t.positions));
    builder.AddFloatAttribute(mesh, draco.NORMAL, points, 3, new Float32Array(t.normals));
    builder.AddFloatAttribute(mesh, draco.TEX_COORD, points, 2, new Float32Array(t.uvs));
    builder.AddUInt8Attribute(mesh, draco.GENERIC, points, 2, new Uint8Array(t.cells));
    if (metadata) {
      const m = new draco.Metadata();
      new draco.MetadataBuilder().AddStringEntry(m, "name", "torus");
      builder.AddMetadata(mesh, m);
      builder.SetMetadataForAttribute(mesh, 1, m);
    }
    if (quantize) {
      encoder.SetAttributeQuantization(draco.POSITION, 12);
      encoder.SetAttributeQuantization(draco.NORMAL, 10);
      encoder.SetAttributeQuantization(draco.TEX_COORD, 12);
    }
    encoder.SetSpeedOptions(10 - level, 10 - level);
    const out = new draco.DracoInt8Array();
    const size = encoder.EncodeMeshToDracoBuffer(mesh, out);
    fs.writeFileSync(`${name}-${n}.drc`, Int8Array.from({ length: size }, (_, i) => out.GetValue(i)));
  }
  for (const level of [0, 1, 3, 5, 7, 10]) write(`level${level}`, 8, level);
  write("level10", 24, 10); // large enough for valence coding
  write("floats", 4, 7, { quantize: false });
  write("metadata", 4, 7, { metadata: true });
});
