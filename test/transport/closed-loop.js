/** Places `total` calls from a station, `atOnce` at a time. Resolves with the number of calls for each outcome. */
export function closedLoop(station, iam, total, atOnce, onEnded = (_count) => {}) {
  return new Promise((resolve) => {
    const outcomes = {};
    let placed = 0;
    let ended = 0;
    const listener = {
      ended(call) {
        const outcome = call.dropped ? 'dropped' : call.outcome;
        outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
        onEnded(++ended);
        if (ended === total) resolve(outcomes);
        else queueMicrotask(place);
      },
    };
    function place() {
      if (placed++ < total) station.exchange.place({ iam, hold: 0, listener });
    }
    for (let count = 0; count < atOnce; count++) place();
  });
}
