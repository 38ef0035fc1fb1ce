// The mathematics of the page. It follows moves.py and detection.py, and a test holds it to their answers.
// A square is a flat array, row by row. A step has a `target` for each cell, or a `relabel`, or both.
const Squares = (() => {
  const MAX_ORDER = 12;
  const range = (n) => [...Array(n).keys()];
  const mod = (a, n) => ((a % n) + n) % n;
  const total = (values) => values.reduce((a, b) => a + b, 0);
  const orderOf = (square) => Math.round(Math.sqrt(square.length));
  const inverse = (map) => map.reduce((back, to, from) => ((back[to] = from), back), []);
  const onCells = (n, move) => range(n * n).map((cell) => move(Math.floor(cell / n), cell % n)).map(([r, c]) => r * n + c);

  // Where the entry in row r and column c goes, with z the last row.
  const TURNS = {
    identity: (r, c) => [r, c],
    rotate180: (r, c, z) => [z - r, z - c],
    mirror: (r, c, z) => [r, z - c],
    flip: (r, c, z) => [z - r, c],
    transpose: (r, c) => [c, r],
    antitranspose: (r, c, z) => [z - c, z - r],
    rotate90: (r, c, z) => [c, z - r],
    rotate270: (r, c, z) => [z - c, r],
  };
  const turnOf = (name, n) => onCells(n, (r, c) => TURNS[name](r, c, n - 1));
  const turned = (name, square) => inverse(turnOf(name, orderOf(square))).map((from) => square[from]);

  function stepOf(word, n) {
    const [kind, ...numbers] = word.split(/[(),]/).filter(Boolean).map((part, i) => (i ? Number(part) : part));
    const [a, b] = numbers;
    const words = DATA.words[kind].replace("{0}", a).replace("{1}", b).replace("{all}", numbers.join(", ")).replace("{n}", n);
    const to = inverse(numbers.map((number) => number - 1));
    const quadrant = { 0: [7, 1], 1: [6, -1], 4: [3, -1], 5: [2, 1] };
    const steps = {
      invert: () => ({ relabel: (_, v, span) => span - 1 - v }),
      add: () => ({ relabel: (_, v, span) => mod(v + a, span) }),
      cycle: () => ({ relabel: (_, v) => v - mod(v, n) + mod(v + a, n) }),
      shift: () => ({ target: onCells(n, (r, c) => [mod(r + a, n), mod(c + b, n)]) }),
      rows: () => ({ target: onCells(n, (r, c) => [to[r], c]) }),
      columns: () => ({ target: onCells(n, (r, c) => [r, to[c]]) }),
      tau: () => ({
        target: range(16).map((cell) => quadrant[cell]?.[0] ?? -1),
        relabel: (cell, v) => v + (quadrant[cell]?.[1] ?? 0),
      }),
    };
    return { words, ...(kind in TURNS ? { target: turnOf(kind, n) } : steps[kind]()) };
  }

  // For each cell, where its entry goes (-1 if the map says nothing) and what it becomes.
  function send(name, square) {
    const low = Math.min(...square), span = Math.max(...square) - low + 1;
    let cells = range(square.length), values = square.map((value) => value - low);
    for (const word of name.split("∘").filter(Boolean).reverse()) {
      const { relabel, target } = stepOf(word, orderOf(square));
      if (relabel) values = values.map((value, i) => relabel(cells[i], value, span));
      if (target) cells = cells.map((cell) => (cell < 0 ? -1 : target[cell]));
    }
    return { cells, values: values.map((value) => value + low) };
  }

  function holds(name, square) {
    const { cells, values } = send(name, square);
    return cells.every((cell, i) => cell < 0 || square[cell] === values[i]);
  }

  const describe = (name, n) => name.split("∘").reverse().map((word) => stepOf(word, n).words).join(", then ");

  // The simplest name of a map on cells, or null if it does not move whole rows and columns.
  function nameOf(target, n) {
    let best = null;
    for (const turn in TURNS) {
      const rest = turned(turn, target);
      const moved = { rows: range(n).map((r) => Math.floor(rest[r * n] / n)), columns: range(n).map((c) => rest[c] % n) };
      if (!rest.every((to, cell) => to === moved.rows[Math.floor(cell / n)] * n + moved.columns[cell % n])) continue;
      let words, cost;
      if (Object.values(moved).every((to) => to.every((place, i) => mod(place - to[0], n) === i))) {
        const slide = Object.values(moved).map(([first]) => (2 * first <= n ? first : first - n));
        words = slide.some(Boolean) ? [`shift(${slide})`] : [];
        cost = 2 * words.length;
      } else {
        const changed = Object.entries(moved).filter(([, to]) => to.some((place, i) => place !== i));
        words = changed.map(([kind, to]) => `${kind}(${inverse(to).map((from) => from + 1)})`);
        cost = 4 * words.length;
      }
      if (turn !== "identity") [words, cost] = [[...words, turn], cost + 1];
      if (!best || cost < best.cost) best = { cost, name: words.join("∘") };
    }
    return best && best.name;
  }

  // With different entries, a map on the values says where each entry has to go.
  function withValueMap(valueMap, square) {
    const target = send(valueMap, square).values.map((value) => square.indexOf(value));
    const name = target.includes(-1) ? null : nameOf(target, orderOf(square));
    return name ? [`${valueMap}∘${name}`] : [];
  }

  function detect(square) {
    const n = orderOf(square), divisors = (m) => range(Math.floor(m / 2)).map((k) => k + 1).filter((k) => m % k === 0);
    const valueMaps = ["invert", ...divisors(n * n).map((k) => `add(${k})`), ...divisors(n).map((k) => `cycle(${k})`)];
    return [...valueMaps.flatMap((map) => withValueMap(map, square)), ...(n === 4 && holds("tau", square) ? ["tau"] : [])];
  }

  const isDistinct = (square) => new Set(square).size === square.length;
  const isConsecutive = (square) => isDistinct(square) && Math.max(...square) - Math.min(...square) + 1 === square.length;

  function symmetries(square) {
    if (square.length === 1) return [];
    if (!isDistinct(square)) {
      const turns = Object.keys(TURNS).slice(1);
      return [...turns, "invert", ...turns.map((turn) => `invert∘${turn}`)].filter((name) => holds(name, square));
    }
    if (!isConsecutive(square)) return withValueMap("invert", square);
    const kind = (name) => name.split("(")[0];
    return detect(square).filter((name, i, all) => all.findIndex((other) => kind(other) === kind(name)) === i);
  }

  // For each cell, the first cell that the symmetries tie it to.
  function orbits(names, square) {
    const leader = range(square.length), find = (cell) => (leader[cell] === cell ? cell : find(leader[cell]));
    for (const name of names) {
      send(name, square).cells.forEach((to, from) => {
        const ends = [find(from), find(to < 0 ? from : to)];
        leader[Math.max(...ends)] = Math.min(...ends);
      });
    }
    return leader.map((_, cell) => find(cell));
  }

  function dudeney(square) {
    if (square.length !== 16 || !isConsecutive(square)) return null;
    const pair = Math.min(...square) + Math.max(...square);
    const fits = (letters) => letters.every((l, i) => letters.every((m, j) => l !== m || i === j || square[i] + square[j] === pair));
    const has = (pattern) => Object.keys(TURNS).some((turn) => fits(turned(turn, [...pattern.replaceAll(" ", "")])));
    return Object.keys(DATA.dudeney).find((type) => has(DATA.dudeney[type])) ?? null;
  }

  // The sums of the rows, the columns, and the diagonals from the top left and the top right.
  function analyse(square) {
    const n = orderOf(square), line = (cell) => total(range(n).map((i) => square[cell(i)]));
    const down = range(n).map((k) => line((i) => i * n + mod(k + i, n))), up = range(n).map((k) => line((i) => i * n + mod(-1 - k - i, n)));
    const sums = [...range(n).map((r) => line((i) => r * n + i)), ...range(n).map((c) => line((i) => i * n + c)), down[0], up[0]];
    const times = (sum) => sums.filter((other) => other === sum).length;
    // Misplaced entries leave the rows' mean right, and a mistyped entry leaves most lines right.
    const mean = total(square) / n, commonest = sums.reduce((best, other) => (times(other) > times(best) ? other : best));
    const sum = times(mean) || isConsecutive(square) ? mean : commonest;
    const magic = times(sum) === sums.length, names = symmetries(square);
    return {
      sums, sum, magic, symmetries: names, repeats: !isDistinct(square),
      normal: isConsecutive(square) && Math.min(...square) === 1,
      associative: new Set(square.map((value, cell) => value + square[square.length - 1 - cell])).size === 1,
      pandiagonal: [...down, ...up].every((other) => other === sum),
      dudeney: magic ? dudeney(square) : null,
      generating: [...new Set(orbits(names, square))],
    };
  }

  // A square from typed or pasted text. Throws an Error that names the row.
  function parse(text) {
    const plain = text.replace(/[−–]/g, "-").replace(/[\]})]\s*[,;]?\s*[[{(]|\\\\|\s\/\s/g, "\n").replace(/\r/g, "\n");
    const cellsOf = (line) => line.split(/[\s,;|&[\]{}()"']+/).filter(Boolean);
    let lines = plain.split("\n").filter((line) => !/^[\s|:+=-]*$/.test(line) && cellsOf(line).length);
    if (lines.length === 1) lines = lines[0].split(";").filter((line) => line.trim());
    const rows = lines.map(cellsOf), share = (cells, pattern) => cells.filter((cell) => pattern.test(cell)).length / cells.length;
    const isRow = (cells) => share(cells, /^[-+]?[\d.]+$/) > 0.5;
    const widths = rows.filter(isRow).map((cells) => cells.length), often = (width) => widths.filter((other) => other === width).length;
    if (!widths.length) throw new Error("Type a square: one row a line.");
    const width = widths.reduce((best, other) => (often(other) > often(best) ? other : best));
    // A line that the square cannot spare is a mistyped row if it has a row's width, or mostly digits.
    const isTitle = (cells) => !isRow(cells) && (rows.length > width || (cells.length !== width && share(cells, /\d/) <= 0.5));
    while (isTitle(rows[0])) rows.shift();
    if (rows.length > MAX_ORDER) throw new Error(`This page takes orders up to ${MAX_ORDER}. For larger ones, use streamline inspect.`);
    rows.forEach((cells, r) => {
      const bad = cells.findIndex((cell) => !/^[-+]?\d{1,12}(\.0?)?$/.test(cell));
      if (bad >= 0) throw new Error(`Row ${r + 1}: “${cells[bad].slice(0, 20)}” in column ${bad + 1} is not an integer of up to 12 digits.`);
      if (cells.length !== width) throw new Error(`Row ${r + 1} has ${cells.length} entries, not ${width}.`);
    });
    if (rows.length !== width) throw new Error(`Each row has ${width} entries, so a square needs ${width} rows, not ${rows.length}.`);
    return rows.flat().map(Number);
  }

  return { TURNS, analyse, describe, detect, dudeney, holds, orbits, orderOf, parse, range, send, turned, turnOf };
})();
