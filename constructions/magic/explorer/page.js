// The page's behaviour. Text from the user only ever goes in as text.
(() => {
  const { range, orderOf } = Squares;
  const PAGE = 24;
  const MOVE_TIME = 700, PAUSE = 1000; // milliseconds
  const ARC_STEPS = 16; // straight pieces in a tile's way round the centre
  const isStill = () => matchMedia("(prefers-reduced-motion)").matches;
  const byId = (id) => document.getElementById(id);
  const state = { square: null, word: [], places: [], names: [], repeats: false, chosen: new Set(), shown: PAGE };
  let timer; // for the next move of a symmetry that is being watched

  function element(tag, properties = {}, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }
  const rowsOf = (square) => range(orderOf(square)).map((r) => square.slice(r * orderOf(square), (r + 1) * orderOf(square)));
  const textOf = (square) => rowsOf(square).map((row) => row.map((v) => String(v).padStart(2)).join(" ")).join("\n");
  const letter = (i) => (i < 26 ? "" : letter(Math.floor(i / 26) - 1)) + String.fromCharCode(97 + (i % 26));

  const placeOf = (cell) => [cell % orderOf(state.square), Math.floor(cell / orderOf(state.square))];
  const origin = (cell) => element("small", { className: "origin" }, `${placeOf(cell)[1] + 1},${placeOf(cell)[0] + 1}`);

  function sized(board, columns) {
    const digits = Math.max(2, ...state.square.map((value) => String(value).length));
    board.style.setProperty("--n", columns);
    board.style.setProperty("--digits", digits);
    return board;
  }

  // `wanted` is a symmetry of the square that is to be ticked.
  function read(wanted) {
    clearTimeout(timer);
    try {
      Object.assign(state, { square: Squares.parse(byId("input").value), word: [] });
    } catch (error) {
      state.square = null;
      byId("status").textContent = error.message;
    }
    byId("input").setAttribute("aria-invalid", !state.square);
    document.querySelectorAll(".needs-square").forEach((part) => (part.hidden = !state.square));
    if (!state.square) return;
    const facts = Squares.analyse(state.square);
    state.names = [...new Set(wanted ? [wanted, ...facts.symmetries] : facts.symmetries)];
    Object.assign(state, { chosen: new Set(state.names.slice(0, 1)), repeats: facts.repeats, places: range(state.square.length) });
    byId("limited").hidden = !facts.repeats;
    byId("return").hidden = true;
    showSums(facts);
    showSymmetries();
    for (const select of [byId("row-a"), byId("row-b")]) {
      select.replaceChildren(...range(orderOf(state.square)).map((r) => new Option(r + 1)));
    }
    byId("row-b").selectedIndex = Math.min(1, orderOf(state.square) - 1);
    sized(byId("before"), orderOf(state.square)).replaceChildren(...state.square.map((v, cell) => element("span", {}, v, origin(cell))));
    sized(byId("after"), orderOf(state.square)).replaceChildren(...state.square.map(() => element("span", { className: "tile" })));
    showComposition();
  }

  function load(square, wanted) {
    byId("input").value = textOf(square);
    read(wanted);
  }

  function showSums(facts) {
    const n = orderOf(state.square), kinds = ["normal", "associative", "pandiagonal"].filter((kind) => facts[kind]);
    const names = [...range(n).map((i) => `row ${i + 1}`), ...range(n).map((i) => `column ${i + 1}`),
      "the diagonal from the top left", "the diagonal from the top right"];
    const wrong = facts.sums.findIndex((sum) => sum !== facts.sum);
    if (!facts.normal) kinds.unshift("not normal");
    if (facts.dudeney) kinds.push(`Dudeney type ${facts.dudeney}`);
    byId("status").textContent = facts.magic
      ? `✓ Magic, with sum ${facts.sum}: ${kinds.join(", ")}.`
      : `✗ Not magic: ${names[wrong]} sums to ${facts.sums[wrong]}, not ${facts.sum}.`;
    const sum = (i) => element("span", { className: facts.sums[i] === facts.sum ? "sum" : "sum wrong", title: names[i] },
      facts.sums[i] + (facts.sums[i] === facts.sum ? "" : "✗"));
    const cells = rowsOf(state.square).flatMap((row, r) => [element("span", { className: "sum" }), ...row.map((v) => element("span", {}, v)), sum(r)]);
    sized(byId("sums"), n + 2).replaceChildren(...cells, sum(2 * n + 1), ...range(n).map((c) => sum(n + c)), sum(2 * n));
  }

  function showSymmetries() {
    const items = state.names.map((name) => {
      const box = element("input", { type: "checkbox", autocomplete: "off", checked: state.chosen.has(name) });
      box.onchange = () => (state.chosen[box.checked ? "add" : "delete"](name), showOrbits());
      const watch = element("button", { ariaLabel: `Watch ${name}`, onclick: () => replay(name) }, "Watch");
      const words = element("small", {}, Squares.describe(name, orderOf(state.square)));
      return element("li", {}, element("label", {}, box, element("span", {}, element("code", {}, name), words)), watch);
    });
    const none = state.repeats ? "None was found." : "None: no rotation, reflection or move of rows and columns undoes an inversion or a shift of its numbers.";
    byId("symmetries").replaceChildren(...(items.length ? items : [element("li", {}, none)]));
    showOrbits();
  }

  function showOrbits() {
    const orbit = Squares.orbits([...state.chosen], state.square), leaders = [...new Set(orbit)];
    const cells = state.square.map((value, cell) => {
      const number = leaders.indexOf(orbit[cell]), made = element("span", { className: orbit[cell] === cell ? "leader" : "" },
        value, element("small", {}, letter(number)));
      made.style.background = `hsl(${(number * 137.5 + 205) % 360} 65% 86%)`;
      return made;
    });
    sized(byId("orbits"), orderOf(state.square)).replaceChildren(...cells);
    byId("subset").textContent = `Generating subset: the ${leaders.length} boxed ${leaders.length === 1 ? "cell" : "cells"}, of ${cells.length}. ` +
      "Cells with the same letter form an orbit: any one of them gives the others.";
  }

  function compose(word) {
    clearTimeout(timer);
    state.word = word;
    showComposition();
  }

  function replay(name) {
    const words = name.split("∘"), pause = isStill() ? 0 : PAUSE;
    const advance = (count) => {
      compose(words.slice(words.length - count));
      if (count < words.length) timer = setTimeout(() => advance(count + 1), pause);
    };
    byId("return").hidden = false;
    byId("return").onclick = () => byId("symmetries").querySelectorAll("button")[state.names.indexOf(name)].focus();
    advance(0);
    byId("stage").focus({ preventScroll: true });
    byId("stage").scrollIntoView({ block: "center" });
  }

  const transform = ([x, y], scale = 1) => `translate(${100 * x}%, ${100 * y}%) scale(${scale})`;

  // Where a cell is once the board has turned clockwise by an angle, and has shrunk so as to stay in its frame.
  function turnedBy(angle, cell) {
    const middle = (orderOf(state.square) - 1) / 2, [x, y] = placeOf(cell).map((each) => each - middle);
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)], scale = 1 / (Math.abs(cos) + Math.abs(sin));
    return transform([middle + scale * (x * cos - y * sin), middle + scale * (x * sin + y * cos)], scale);
  }

  // In a rotation the tiles go round the centre, and in any other move they go straight.
  function moveTiles(places) {
    const n = orderOf(state.square), from = state.places;
    const isTurn = (name) => from.every((cell, i) => Squares.turnOf(name, n)[cell] === places[i]);
    const quarters = { rotate90: 1, rotate180: 2, rotate270: -1 }[["rotate90", "rotate180", "rotate270"].find(isTurn)];
    [...byId("after").children].forEach((tile, i) => {
      tile.style.transform = transform(placeOf(places[i]));
      if (isStill() || (!quarters && from[i] === places[i])) return;
      const way = quarters ? range(ARC_STEPS + 1).map((step) => turnedBy((quarters * Math.PI * step) / (2 * ARC_STEPS), from[i]))
        : [from[i], places[i]].map((cell) => transform(placeOf(cell)));
      tile.animate({ transform: way }, { duration: MOVE_TIME, easing: "ease-in-out" });
    });
    state.places = places;
  }

  function showComposition() {
    const name = state.word.join("∘"), n = orderOf(state.square), { cells, values } = Squares.send(name, state.square);
    const same = cells.map((cell, i) => cell >= 0 && state.square[cell] === values[i]), mapped = cells.filter((cell) => cell >= 0).length;
    [...byId("after").children].forEach((tile, i) => {
      tile.replaceChildren(values[i], origin(i));
      tile.className = `tile ${cells[i] < 0 ? "unmapped" : same[i] ? "same" : "different"}`;
    });
    moveTiles(cells.map((cell, i) => (cell < 0 ? i : cell)));
    const image = range(n * n).map((cell) => values[cells.indexOf(cell)] ?? "none");
    byId("after").ariaLabel = `After: ${rowsOf(image).map((row) => row.join(" ")).join("; ")}`;
    byId("word").textContent = name || "identity";
    const agree = same.filter(Boolean).length, trivial = cells.every((cell, i) => cell === i && values[i] === state.square[i]);
    byId("verdict").textContent = trivial ? "Nothing has changed yet. Add a move."
      : agree === mapped ? "✓ The square maps onto itself: this is an internal symmetry."
      : `✗ Not an internal symmetry: ${mapped - agree} of ${mapped} cells differ (dashed).`;
    if (state.repeats && !trivial && agree === mapped && !state.names.includes(name)) {
      state.names.push(name);
      showSymmetries();
    }
  }

  function swapRows() {
    const order = range(orderOf(state.square)).map((r) => r + 1), [a, b] = ["row-a", "row-b"].map((id) => byId(id).selectedIndex);
    [order[a], order[b]] = [order[b], order[a]];
    compose([`rows(${order})`, ...state.word]);
  }

  // A class has a symmetry if one of its eight members has; that member is the one shown.
  const classes = DATA.order4.map((square) => {
    const member = new Map();
    for (const turn in Squares.TURNS) {
      const image = Squares.turned(turn, square);
      for (const name of Squares.detect(image)) member.has(name) || member.set(name, image);
    }
    return { square, member, type: Squares.dudeney(square) };
  });

  function showCensus() {
    const [name, type] = [byId("having").value, byId("type").value];
    const matching = classes.filter((each) => (!name || each.member.has(name)) && (!type || each.type === type));
    byId("matches").textContent = `${matching.length} of ${classes.length} squares`;
    byId("having-words").textContent = name && `That is: ${Squares.describe(name, 4)}.`;
    byId("type-words").textContent = type && `Its rows pair up as ${DATA.dudeney[type]}, where equal letters add up to 17.`;
    byId("more").hidden = matching.length <= state.shown;
    byId("gallery").replaceChildren(...matching.slice(0, state.shown).map((each) => {
      const square = each.member.get(name) ?? each.square;
      const open = () => ((byId("named").value = ""), load(square, name), byId("status").focus());
      return element("button", { onclick: open, ariaLabel: `Open ${rowsOf(square).join("; ")}` }, element("pre", {}, textOf(square)));
    }));
  }

  const counts = new Map();
  for (const { member } of classes) for (const name of member.keys()) counts.set(name, (counts.get(name) ?? 0) + 1);
  const ranked = [...counts].sort(([a, x], [b, y]) => a.split("∘").length - b.split("∘").length || y - x || a.localeCompare(b));
  byId("having").append(...ranked.map(([name, count]) => new Option(`${name} (${count})`, name)));
  for (const [name] of ranked) byId("formulas").append(element("dt", {}, element("code", {}, name)), element("dd", {}, Squares.describe(name, 4)));
  byId("type").append(...Object.keys(DATA.dudeney).map((type) => new Option(type)));
  byId("named").append(...DATA.named.map(({ title, rows }) => new Option(title, rows)));

  byId("named").onchange = (event) => event.target.value && load(Squares.parse(event.target.value));
  byId("input").oninput = () => ((byId("named").value = ""), read());
  document.querySelectorAll("[data-move]").forEach((button) => (button.onclick = () => compose([button.dataset.move, ...state.word])));
  byId("swap").onclick = swapRows;
  byId("undo").onclick = () => compose(state.word.slice(1));
  byId("reset").onclick = () => compose([]);
  byId("having").onchange = byId("type").onchange = () => ((state.shown = PAGE), showCensus());
  byId("more").onclick = () => {
    state.shown += 4 * PAGE;
    showCensus();
    byId("gallery").children[state.shown - 4 * PAGE].focus();
  };

  byId("named").selectedIndex = 2;
  load(Squares.parse(byId("named").value));
  showCensus();
})();
