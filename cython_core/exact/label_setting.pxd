# Label setting: find all undominated paths from the root, in order of time.
#
# Each step takes the node whose next label is the earliest. It extends to that node every label that arrives
# before any label that is yet to be created could. So a node's labels are created in order of time, dominance
# tests need not compare times, and most arcs are skipped after one comparison.

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libc.stdlib cimport qsort, realloc
from libc.string cimport memset

from ..core.deadline cimport Deadline
from ..rules.windows cimport arrive_by, leave
from .labels cimport (
    BLOCK,
    LEVEL,
    LEVELS,
    Arc,
    Label,
    Node,
    Side,
    State,
    Vector,
    arrival,
    best_by_load_of,
    completes,
    count_leaving_by,
    cut_penalty,
    dominates,
    first_with_profit,
    forget_cuts,
    labels_of,
    level_of,
    traverse,
    visit,
)


cdef enum Outcome:
    RAISED  # A signal handler has raised an exception.
    DONE
    OUT_OF_TIME
    OUT_OF_MEMORY
    CYCLING  # The last label of `Pass.node` has more stops than the graph.


cdef enum:
    # Candidates are put into this many buckets by time, so that only the undominated ones have to be sorted.
    SLOTS = 32
    WORK_PER_POLL = 20000


cdef struct Candidate:
    Label label
    const Arc* arc
    int next  # This is the next candidate in the same slot, or -1.


cdef struct Pass:
    Side* side
    double until  # A visit gets a label if half of its service is done by this time.
    double min_profit  # A path is dropped if the opposite side's labels cannot complete it to this profit.
    double margin  # A label must beat the earlier ones by this much. That is faster, but can lose routes.
    Py_ssize_t bytes_left
    Py_ssize_t work
    int node
    double* due  # Per node, no new label leaves before this.
    Vector candidates
    Vector survivors  # The items are pointers to candidates.
    double now
    double density  # This is the number of slots per unit of time.
    int slots[SLOTS]  # This is the first candidate of each slot, or -1.
    double thresholds[SLOTS]  # This is the node's threshold, raised by the candidates of earlier slots.


cdef inline void* append(Vector* vector, size_t itemsize, Py_ssize_t* bytes_left) noexcept nogil:
    """Return the place for one more item, or NULL if growing would take more than `bytes_left`."""
    cdef int more = 4 + vector.capacity // 2
    cdef void* items
    if vector.size == vector.capacity:
        if bytes_left[0] < <Py_ssize_t>(more * itemsize):
            return NULL
        items = realloc(vector.items, (vector.capacity + more) * itemsize)
        if not items:
            return NULL
        bytes_left[0] -= more * itemsize
        vector.items = items
        vector.capacity += more
    vector.size += 1
    return <char*>vector.items + (vector.size - 1) * itemsize


cdef inline Outcome set_labels(Pass* run, Deadline deadline) except RAISED nogil:
    cdef Side* side = run.side
    cdef Outcome outcome = start(run)
    cdef int k
    while outcome == DONE:
        for k in range(side.size):
            if run.due[k] < run.due[run.node]:
                run.node = k
        if run.due[run.node] == INFINITY:
            break
        outcome = collect_candidates(run, run.due[run.node])
        if outcome == DONE:
            outcome = keep_undominated(run, deadline)
    return outcome


cdef inline Outcome start(Pass* run) noexcept nogil:
    cdef Side* side = run.side
    cdef Node* node
    cdef Label* root
    cdef double departure
    cdef int k, a
    for k in range(side.size):
        node = &side.nodes[k]
        node.labels.size = node.front.size = node.best_by_load.size = 0
        for a in range(side.levels):
            node.threshold[a] = -INFINITY
        node.pending, node.limit, run.due[k] = INFINITY, -INFINITY, INFINITY
        departure = run.until + node.stop.service / 2
        if k != side.opposite.root and node.stop.opens <= departure - node.stop.service:
            node.limit = arrive_by(&node.stop, departure)
        for a in range(node.n_arcs):
            node.arcs[a].cursor, node.arcs[a].next_arrival = 0, -INFINITY
    run.node, run.work = side.root, WORK_PER_POLL
    node = &side.nodes[side.root]
    root = <Label*>append(&node.labels, sizeof(Label), &run.bytes_left)
    if not root:
        return OUT_OF_MEMORY
    memset(root, 0, sizeof(Label))
    root.time = leave(&node.stop, node.stop.opens)
    root.state.profit = root.best_profit = node.profit
    notify_successors(run, root.time)
    return DONE if update_best_by_load(run, node, &root.state) else OUT_OF_MEMORY


cdef inline void expect_arrival(Pass* run, int head, double time) noexcept nogil:
    cdef Node* node = &run.side.nodes[head]
    if time < node.pending and time <= node.limit:
        node.pending, run.due[head] = time, leave(&node.stop, time)


cdef inline void notify_successors(Pass* run, double departure) noexcept nogil:
    """Tell the successors of the current node that it has new labels."""
    cdef const Node* mirror = &run.side.opposite.nodes[run.node]
    cdef int a
    for a in range(mirror.n_arcs):
        expect_arrival(run, mirror.arcs[a].tail, departure + mirror.arcs[a].leg)


cdef inline Outcome collect_candidates(Pass* run, double now) noexcept nogil:
    """Create candidates from the labels that reach the current node before any future label can."""
    cdef Node* node = &run.side.nodes[run.node]
    cdef const Node* mirror = &run.side.opposite.nodes[run.node]
    cdef Arc* arc
    cdef double last = min(node.limit, now + node.nearest), least = -INFINITY
    cdef double needed, span = last + node.stop.service - now
    cdef int k, count
    if run.min_profit > -INFINITY:
        count = count_leaving_by(mirror, -node.pending)
        least = run.min_profit - labels_of(mirror)[count - 1].best_profit if count else INFINITY
    run.now, run.density, run.candidates.size = now, SLOTS / span if span > 0 else 0, 0
    run.work += node.n_arcs
    for k in range(SLOTS):
        run.slots[k], run.thresholds[k] = -1, node.threshold[0]
    node.pending = run.due[run.node] = INFINITY
    for k in range(node.n_arcs):
        arc = &node.arcs[k]
        if arc.next_arrival <= last:
            needed = max(least, run.thresholds[0] - node.profit)
            if not extend_along(run, arc, needed + arc.price, min(last, arc.latest)):
                return OUT_OF_MEMORY
        if arc.next_arrival < node.pending and arc.cursor < run.side.nodes[arc.tail].labels.size:
            expect_arrival(run, run.node, arc.next_arrival)
    return DONE


cdef inline bint extend_along(Pass* run, Arc* arc, double least, double last) noexcept nogil:
    """Extend the tail's labels that arrive by `last` and have the `least` profit. Return False if out of memory."""
    cdef const Node* tail = &run.side.nodes[arc.tail]
    cdef const Label* labels = labels_of(tail)
    cdef int k = first_with_profit(tail, arc.cursor, least)
    cdef double arrives
    while True:
        arrives = arrival(run.side, arc, run.node, labels[k].time if k < tail.labels.size else run.now)
        if k == tail.labels.size or arrives > last:
            break
        if labels[k].state.profit >= least and not add_candidate(run, arc, labels, k, arrives):
            return False
        k += 1
    arc.cursor, arc.next_arrival = k, arrives
    if arc.next_arrival > arc.latest:
        arc.next_arrival = INFINITY
    return True


cdef inline bint add_candidate(Pass* run, const Arc* arc, const Label* labels, int k, double arrives) noexcept nogil:
    cdef const Node* node = &run.side.nodes[run.node]
    cdef double time = leave(&node.stop, arrives), place = (time - run.now) * run.density
    cdef int slot = <int>place if place < SLOTS else SLOTS - 1
    if labels[k].state.profit - arc.price + node.profit <= run.thresholds[slot]:
        return True
    cdef State state = labels[k].state
    if not traverse(run.side, &state, arc, node, arrives):
        return True
    if state.profit + node.profit <= node.threshold[level_of(&state)]:
        return True
    forget_cuts(&state, node)
    visit(run.side, &state, node)
    cdef Candidate* candidate = <Candidate*>append(&run.candidates, sizeof(Candidate), &run.bytes_left)
    if not candidate:
        return False
    candidate.label = Label(state, time, 0, k, arc.tail, labels[k].depth + 1)
    candidate.arc, candidate.next = arc, run.slots[slot]
    run.slots[slot] = run.candidates.size - 1
    cdef double threshold = -INFINITY if state.load else threshold_of(run, node, &state)
    # Labels that wait for the opening leave first, and all at once, so they dominate within their own slot too.
    slot += time > run.now
    while slot < SLOTS and run.thresholds[slot] < threshold:
        run.thresholds[slot] = threshold
        slot += 1
    return True


cdef inline double threshold_of(const Pass* run, const Node* node, const State* state) noexcept nogil:
    """Return the profit up to which this label dominates every later one at its node that has no less load."""
    if state.memory != node.bit or state.load >> 16:
        return -INFINITY
    return state.profit - cut_penalty(run.side, state.odd, state.odd)


cdef inline int by_time(const void* one, const void* other) noexcept nogil:
    """Order candidates by time, and then by falling profit."""
    cdef const Label* a = (<const Label**>one)[0]
    cdef const Label* b = (<const Label**>other)[0]
    if a.time != b.time:
        return -1 if a.time < b.time else 1
    return (a.state.profit < b.state.profit) - (a.state.profit > b.state.profit)


cdef inline Outcome keep_undominated(Pass* run, Deadline deadline) except RAISED nogil:
    """Turn the candidates that nothing dominates into labels."""
    cdef Node* node = &run.side.nodes[run.node]
    cdef Candidate* candidate
    cdef Candidate** place
    cdef int slot, k, before, first = node.labels.size
    for slot in range(SLOTS):
        run.survivors.size, k = 0, run.slots[slot]
        while k >= 0:
            candidate = <Candidate*>run.candidates.items + k
            if survives(run, node, candidate, slot):
                place = <Candidate**>append(&run.survivors, sizeof(Candidate*), &run.bytes_left)
                if not place:
                    return OUT_OF_MEMORY
                place[0] = candidate
            k = candidate.next
            if out_of_time(run, deadline):
                return OUT_OF_TIME
        if run.survivors.size > 1:
            qsort(run.survivors.items, run.survivors.size, sizeof(Candidate*), by_time)
        before = node.labels.size
        for k in range(run.survivors.size):
            candidate = (<Candidate**>run.survivors.items)[k]
            if node.labels.size == before or not is_dominated(run, node, &candidate.label.state):
                if not keep(run, node, &candidate.label):
                    return OUT_OF_MEMORY
                if candidate.label.depth > run.side.size:
                    return CYCLING
            if out_of_time(run, deadline):
                return OUT_OF_TIME
    if node.labels.size > first:
        notify_successors(run, labels_of(node)[first].time)
    return DONE


cdef inline int out_of_time(Pass* run, Deadline deadline) except -1 nogil:
    run.work += 1 + run.side.nodes[run.node].front.size
    if run.work < WORK_PER_POLL:
        return False
    run.work = 0
    return deadline.due()


cdef inline bint is_dominated(const Pass* run, const Node* node, const State* state) noexcept nogil:
    cdef const State* front = <const State*>node.front.items
    cdef int k
    if state.profit <= node.threshold[level_of(state)]:
        return True
    for k in range(node.front.size):
        if front[k].profit < state.profit:
            break
        if dominates(run.side, &front[k], state):
            return True
    return False


cdef inline bint survives(const Pass* run, const Node* node, const Candidate* candidate, int slot) noexcept nogil:
    if candidate.label.state.profit < run.thresholds[slot] or is_dominated(run, node, &candidate.label.state):
        return False
    if run.min_profit == -INFINITY:
        return True
    cdef const Label* parent = &labels_of(&run.side.nodes[candidate.label.origin])[candidate.label.parent]
    cdef State state = parent.state
    cdef double time = arrival(run.side, candidate.arc, run.node, parent.time)
    traverse(run.side, &state, candidate.arc, node, time)
    return completes(run.side, &state, run.node, time, run.min_profit)


cdef inline void raise_from(double* profits, int first, int count, double profit) noexcept nogil:
    """Raise the entries of an ascending array, from `first` on, to at least `profit`."""
    while first < count and profits[first] < profit:
        profits[first] = profit
        first += 1


cdef inline bint update_best_by_load(Pass* run, Node* node, const State* state) noexcept nogil:
    """Enter a node's newest label in `best_by_load`. Return False if out of memory."""
    cdef int k, label = node.labels.size - 1
    if run.side.levels == 1:
        return True
    if label % BLOCK == 0:
        if not append(&node.best_by_load, LEVELS * sizeof(double), &run.bytes_left):
            return False
        for k in range(LEVELS):
            best_by_load_of(node, label)[k] = best_by_load_of(node, label - 1)[k] if label else -INFINITY
    raise_from(best_by_load_of(node, label), level_of(state), LEVELS, state.profit)
    return True


cdef inline bint keep(Pass* run, Node* node, const Label* label) noexcept nogil:
    """Add a label to a node and to its front. Return False if out of memory."""
    cdef State state = label.state, carried, passed
    cdef Label* kept = <Label*>append(&node.labels, sizeof(Label), &run.bytes_left)
    cdef State* front
    cdef int k, size = 0
    if not kept:
        return False
    kept[0] = label[0]
    kept.best_profit = max(state.profit, (kept - 1).best_profit) if node.labels.size > 1 else state.profit
    state.profit += run.margin
    if run.margin:  # With a margin, a slightly lower load does not save a label either.
        state.load -= min(state.load & 0x7FFF, <uint64_t>LEVEL)
    cdef int level = level_of(&state) + (state.load % LEVEL > 0)
    raise_from(node.threshold, level, run.side.levels, threshold_of(run, node, &state))
    if not (update_best_by_load(run, node, &label.state) and append(&node.front, sizeof(State), &run.bytes_left)):
        return False
    carried = state
    front = <State*>node.front.items
    while size < node.front.size - 1 and front[size].profit > state.profit:
        size += 1
    for k in range(size, node.front.size - 1):
        if not dominates(run.side, &state, &front[k]):
            passed = front[k]
            front[size], carried = carried, passed
            size += 1
    front[size] = carried
    node.front.size = size + 1
    return True
