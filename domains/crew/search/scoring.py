"""Kernels that count what a cycle breaks and what it adds to each metric. A whole cycle takes well under a microsecond,
so a move simply recounts the one or two that it touches."""

from planloom.core.kernels import Array, bare_kernel
from planloom.domains.crew.search import layout as at

DAY = 24 * 60
ENDLESS = 10**6


@bare_kernel
def count_days(cells: Array, first: int, days: int, rules: Array, tokens: Array, terms: Array, heat: Array) -> None:
    """Runs, and what may stand after an overnight duty."""
    work_limit = rules[at.SETTING, at.WORK_RUN] if days > rules[at.SETTING, at.WORK_RUN] else 2 * ENDLESS
    off_limit = rules[at.SETTING, at.OFF_RUN] if days > rules[at.SETTING, at.OFF_RUN] else 2 * ENDLESS
    night_limit = rules[at.SETTING, at.NIGHT_RUN]
    # The runs that are open at the end of the cycle go on at its start.
    last, work_run, off_run, night_run = first + days - 1, 0, 0, 0
    while work_run < days and cells[last - work_run] != at.OFF_TOKEN:
        work_run += 1
    while off_run < days and cells[last - off_run] == at.OFF_TOKEN:
        off_run += 1
    while night_run < days and tokens[cells[last - night_run], at.IS_NIGHT]:
        night_run += 1
    night_run += ENDLESS * (night_run == days)

    misplaced = long_work = long_off = long_nights = day_before_off = 0
    before = cells[last]
    for cell in range(first, last + 1):
        token, after_overnight = cells[cell], tokens[before, at.IS_OVERNIGHT]
        off = token == at.OFF_TOKEN
        work_run, off_run = (work_run + 1) * (not off), (off_run + 1) * off
        night_run = (night_run + 1) * tokens[token, at.IS_NIGHT]
        wrong = off * after_overnight + (token == at.AFTER_TOKEN) * (1 - after_overnight)
        ends_late = off * (before >= at.FIRST_DUTY) * (1 - after_overnight)
        misplaced += wrong
        day_before_off += ends_late
        long_work += work_run > work_limit
        long_off += off_run > off_limit
        long_nights += night_run > night_limit
        too_long = (work_run > work_limit) | (off_run > off_limit) | (night_run > night_limit)
        heat[cell] = ((wrong | too_long) << at.OVERNIGHT) | (ends_late << at.DAY_BEFORE_OFF)
        before = token
    terms[at.OVERNIGHT], terms[at.DAY_BEFORE_OFF] = misplaced, day_before_off
    terms[at.WORK_RUN], terms[at.OFF_RUN], terms[at.NIGHT_RUN] = long_work, long_off, long_nights


@bare_kernel
def _fall_short(terms: Array, rules: Array, term: int, minutes: float) -> int:
    """Count a shortfall, if it is one, and return its bit of heat."""
    if minutes <= 0:
        return 0
    terms[term] += minutes + rules[at.SURCHARGE, term]
    return 1 << term


@bare_kernel
def count_rests(
    cells: Array, first: int, days: int, day_gap: int, rules: Array, tokens: Array, terms: Array, heat: Array
) -> None:
    """Everything about the time from one duty to the next."""
    last = first + days - 1
    previous, days_off = last, 0
    while previous >= first and cells[previous] < at.FIRST_DUTY:
        days_off += cells[previous] == at.OFF_TOKEN
        previous -= 1
    if previous < first:
        return
    before, waited = cells[previous], last - previous
    second_night = tokens[before, at.IS_NIGHT] & tokens[cells[previous - 1 if previous > first else last], at.IS_NIGHT]
    for cell in range(first, last + 1):
        token, waited = cells[cell], waited + 1
        if token < at.FIRST_DUTY:
            days_off += token == at.OFF_TOKEN
            continue
        start, night = tokens[token, at.START], tokens[token, at.IS_NIGHT] & (waited == 1)
        rest = waited * DAY + start - tokens[before, at.END]
        bits = _fall_short(terms, rules, at.MIN_REST, rules[at.SETTING, at.MIN_REST] - rest)
        bits |= _fall_short(terms, rules, at.REST_SHORTFALL, rules[at.SETTING, at.REST_SHORTFALL] - rest)
        if days_off:
            needed = rules[at.SETTING, at.MIN_BREAK] + (days_off - 1) * DAY
            bits |= _fall_short(terms, rules, at.MIN_BREAK, needed - rest)
            bits |= _fall_short(terms, rules, at.EARLIEST, rules[at.SETTING, at.EARLIEST] - start)
            bits |= _fall_short(terms, rules, at.EARLY_AFTER_OFF, rules[at.SETTING, at.EARLY_AFTER_OFF] - start)
            bits |= _fall_short(terms, rules, at.BREAK_DEFICIT, rules[at.SETTING, at.BREAK_DEFICIT] - rest)
            terms[at.SHORTEST_BREAK] = min(terms[at.SHORTEST_BREAK], rest)
        if second_night and not night:
            bits |= _fall_short(terms, rules, at.REST_AFTER_NIGHTS, rules[at.SETTING, at.REST_AFTER_NIGHTS] - rest)
        if day_gap and not tokens[token, at.IS_OVERNIGHT]:
            following = cells[cell + 1 if cell < last else first]
            if waited == 1 and not tokens[before, at.IS_OVERNIGHT]:
                bits |= _fall_short(terms, rules, at.MAX_DAY_GAP, rest - day_gap)
            elif following < at.FIRST_DUTY or tokens[following, at.IS_OVERNIGHT]:
                bits |= _fall_short(terms, rules, at.UNPAIRED, 1)
        heat[cell] |= bits
        second_night = night & tokens[before, at.IS_NIGHT]
        before, waited, days_off = token, 0, 0


@bare_kernel
def count_cells(
    cells: Array, first: int, days: int, unlicensed: Array, barred: Array, baseline: Array, terms: Array, heat: Array
) -> None:
    """Licences, claims and changes. Without claims or an old plan, `barred` is empty."""
    lacking = refused = changed = 0
    for cell in range(first, first + days):
        lacking += unlicensed[cells[cell]]
        heat[cell] |= unlicensed[cells[cell]] << at.LICENCE
    for cell in range(first, first + days if len(barred) else first):
        differs = (baseline[cell] >= 0) & (baseline[cell] != cells[cell])
        refused += barred[cell, cells[cell]]
        changed += differs
        heat[cell] |= (barred[cell, cells[cell]] << at.CLAIM) | (differs << at.CHANGES)
    terms[at.LICENCE], terms[at.CLAIM], terms[at.CHANGES] = lacking, refused, changed


@bare_kernel
def count_loads(totals: Array, caps: Array, terms: Array) -> None:
    terms[at.DAYS_OFF] = abs(totals[at.OFF_LOAD] - caps[at.OFF_LOAD])
    terms[at.NIGHT_SHARE] = max(0, totals[at.NIGHT_LOAD] - caps[at.NIGHT_LOAD])
    for tag in range(at.FIRST_TAG, len(totals)):
        terms[at.TAGS] += max(0, totals[tag] - caps[tag])


@bare_kernel
def spread(totals: Array, groups: Array, cycles: int, load: int) -> float:
    lowest, highest = 1e18, -1e18
    for group in range(cycles):
        average = totals[group, load] / groups[group, at.LENGTH]
        lowest, highest = min(lowest, average), max(highest, average)
    return highest - lowest


@bare_kernel
def unevenness(totals: Array, groups: Array, cycles: int, load: int, level: float) -> float:
    """How much would have to move to bring every group near the mean. Unlike the spread, each group has a say in it."""
    if spread(totals, groups, cycles, load) <= level:
        return 0.0
    amount, days, beyond = 0.0, 0, 0.0
    for group in range(cycles):
        amount, days = amount + totals[group, load], days + groups[group, at.LENGTH]
    for group in range(cycles):
        beyond += max(
            0.0,
            abs(totals[group, load] - groups[group, at.LENGTH] * amount / days) - groups[group, at.LENGTH] * level / 2,
        )
    return beyond


@bare_kernel
def weighted(sums: Array, rules: Array, row: int) -> float:
    """The rules' terms by their HARDNESS, or by their WEIGHT."""
    result = 0.0
    for term in range(at.CLAIM, at.TERM_COUNT):
        result += rules[row, term] * sums[term]
    return result


@bare_kernel
def loss(metric: int, terms: Array, totals: Array, groups: Array, cycles: int, rules: Array) -> float:
    """A metric as it is reported, turned so that lower is better."""
    sums = terms[len(groups)]
    if metric < at.SPREADS:
        return round(1000 * spread(totals, groups, cycles, at.FIRST_SPREAD + metric)) / 1000
    if metric == at.SHORTEST_BREAK:
        shortest = at.NO_BREAK
        for group in range(cycles):
            shortest = min(shortest, terms[group, at.SHORTEST_BREAK])
        return 0.0 if shortest == at.NO_BREAK else -shortest
    return weighted(sums, rules, at.WEIGHT) if metric == at.PENALTY else float(sums[metric])


@bare_kernel
def price_of_aims(aims: Array, sums: Array, totals: Array, groups: Array, cycles: int, rules: Array) -> float:
    price = aims[at.PRICE, at.SHORTEST_BREAK] * sums[at.BREAK_DEFICIT]
    for metric in range(at.METRICS):
        if aims[at.PRICE, metric] and metric != at.SHORTEST_BREAK:
            level = aims[at.LEVEL, metric]
            if metric < at.SPREADS:
                beyond = unevenness(totals, groups, cycles, at.FIRST_SPREAD + metric, level)
            else:
                beyond = (weighted(sums, rules, at.WEIGHT) if metric == at.PENALTY else sums[metric]) - level
            price += aims[at.PRICE, metric] * max(0.0, beyond)
    return float(price)
