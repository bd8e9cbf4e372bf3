// Runs the Go program on one pack, off the page's thread. Go's own wasm_exec.js comes before this.

// Go reaches files through an object shaped like Node's fs. This one has a single file, the pack, so
// the program opens it exactly as the command line does.
function mount(pack) {
  const descriptor = 3, regularFile = 0o100444;
  const info = {
    isDirectory: () => false, mode: regularFile, size: pack.length,
    dev: 0, ino: 1, nlink: 1, uid: 0, gid: 0, rdev: 0, blksize: 0, blocks: 0, atimeMs: 0, mtimeMs: 0, ctimeMs: 0,
  };
  const absent = Object.assign(new Error("no such file"), { code: "ENOENT" });
  let next = 0; // where a read without a position goes on
  Object.assign(fs, {
    stat: (path, done) => path === job.name ? done(null, info) : done(absent),
    fstat: (_, done) => done(null, info),
    open(path, _flags, _mode, done) {
      if (path !== job.name) return done(absent);
      next = 0;
      done(null, descriptor);
    },
    close: (_, done) => done(null),
    read(_, buffer, offset, length, position, done) {
      const start = position ?? next, bytes = pack.subarray(start, start + length);
      buffer.set(bytes, offset);
      if (position === null) next += bytes.length;
      done(null, bytes.length);
    },
  });
}

const bytesOf = async (file) => new Uint8Array(await file.arrayBuffer());

// small reads a key or a checkpoint, and not whatever else was chosen by mistake.
function small(file) {
  if (file.size > 64 << 10) throw new Error(`${file.name} is too large to be a key or a checkpoint`);
  return file;
}

onmessage = async ({ data: { program, pack, key, checkpoint, witnesses } }) => {
  try {
    globalThis.job = {
      name: pack.name.replace(/[:=]/g, "_"), // those would make it the address of a database
      key: await small(key).text(),
      checkpoint: checkpoint && await bytesOf(small(checkpoint)),
      witnesses: await Promise.all(witnesses.map((file) => small(file).text())),
      progress: (percent) => postMessage({ percent }),
      passed: (page) => postMessage({ page }),
      failed: (failure) => postMessage({ failure }),
    };
    const bytes = await bytesOf(pack);
    if (bytes[0] !== 0x50 || bytes[1] !== 0x4b) throw new Error(`${pack.name} is not a pack, which is a zip file`);
    mount(bytes);
    const go = new Go();
    go.exit = (code) => code && postMessage({ trouble: "the program stopped, most likely for want of memory" });
    await go.run(await WebAssembly.instantiate(program, go.importObject));
  } catch (error) {
    postMessage({ trouble: error.message });
  }
};
