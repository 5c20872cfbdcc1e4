# The labels of bidirectional labelling: how one is extended, when it dominates another, and how a forward
# and a backward label join into a route. A backward path is a forward path in the mirrored graph, in which
# arcs are reversed and times are negated.

from libc.stdint cimport uint64_t

from ..core.problem cimport Stop
from ..rules.windows cimport leave_warped
from .timing cimport Roads, Wages, added_overtime, arrival_in_traffic, joint_overtime, waiting_cost

cdef extern from *:
    """
    #ifdef _MSC_VER
    #include <intrin.h>
    static int lowest_bit(unsigned __int64 word) { unsigned long k; _BitScanForward64(&k, word); return k; }
    #else
    #define lowest_bit __builtin_ctzll
    #endif
    #define OVERLOAD 0x8000800080008000ULL
    """
    int lowest_bit(uint64_t word) noexcept nogil
    # A load packs four 16-bit amounts into one word. Each is scaled so that its top bit means "over the limit".
    const uint64_t OVERLOAD


cdef enum:
    CUT_WORDS = 2
    LEVELS = 64  # The first amount of a load is divided into this many levels, for quick dominance tests.
    LEVEL = 0x8000 // LEVELS
    BLOCK = 16  # `Node.best_by_load` has one row for this many labels.


cdef struct State:
    double profit
    uint64_t memory  # These are the stops that the path remembers, and may not visit again.
    uint64_t load
    # The path has visited an odd number of stops of these cuts, so the next such stop pays the dual.
    uint64_t odd[CUT_WORDS]


cdef struct Label:
    State state
    double time  # This is the earliest departure from the node.
    double best_profit  # This is the most profit of this label and the node's earlier ones.
    int parent  # This is the index of the previous label, among those of the node `origin`.
    short origin
    short depth


cdef struct Arc:
    int tail
    int cursor  # This is the first of the tail's labels that has not been extended along this arc.
    double next_arrival  # Neither that label nor a later one arrives at the head before this.
    double leg
    double earliest  # This is the earliest departure from the tail.
    double latest  # This is the latest arrival at the head.
    double price  # This is subtracted from the profit. It is at least 0.
    uint64_t shared  # These stops are in the ng-neighbourhoods of both ends.
    uint64_t load


cdef struct Vector:
    void* items
    int size
    int capacity


cdef struct Node:
    Stop stop
    double profit
    double due
    double late_cost  # This is paid per unit of time by which a visit starts after `due`.
    uint64_t bit  # This bit stands for the stop in a memory.
    uint64_t member[CUT_WORDS]  # These cuts contain the stop.
    uint64_t scope[CUT_WORDS]  # These cuts keep their count when a path visits the stop.
    Arc* arcs  # These are the incoming arcs.
    int n_arcs
    bint pays_for_time  # This is set if a visit can cost lateness, waiting or overtime.
    double nearest  # This is the shortest incoming leg, apart from that from the root.
    Vector labels  # The items are of type Label, sorted by time.
    # With loads, each block of labels has a row with the best profit so far up to each level of load.
    Vector best_by_load
    Vector front  # The items are the States that can dominate a later label, sorted by falling profit.
    double limit  # Later arrivals get no label.
    double pending  # No label that is still to be extended arrives before this.
    # A later label with at least this level of load, and no more profit than this, is dominated.
    double threshold[LEVELS]


cdef struct Side:
    # One direction of the search. Its paths begin at the node `root`.
    Node* nodes
    int size
    int root
    int levels  # This is LEVELS, or 1 if no path has a load.
    Side* opposite
    const double* cut_duals
    Roads roads
    Wages wages


cdef inline Label* labels_of(const Node* node) noexcept nogil:
    return <Label*>node.labels.items


cdef inline double* best_by_load_of(const Node* node, int label) noexcept nogil:
    return <double*>node.best_by_load.items + label // BLOCK * LEVELS


cdef inline int level_of(const State* state) noexcept nogil:
    return (state.load & 0x7FFF) // LEVEL


cdef inline double arrival(const Side* side, const Arc* arc, int head, double departure) noexcept nogil:
    cdef Py_ssize_t leg
    departure = departure if departure > arc.earliest else arc.earliest
    if not side.roads.lengths:
        return departure + arc.leg
    leg = <Py_ssize_t>arc.tail * side.size + head
    return max(departure + arc.leg, arrival_in_traffic(&side.roads, leg, departure))


cdef inline double cut_penalty(const Side* side, const uint64_t* cuts, const uint64_t* also) noexcept nogil:
    """Return the sum of the duals of the cuts that are in both sets."""
    cdef double total = 0
    cdef uint64_t word
    cdef int k
    for k in range(CUT_WORDS):
        word = cuts[k] & also[k]
        while word:
            total += side.cut_duals[64 * k + lowest_bit(word)]
            word &= word - 1
    return total


cdef inline bint traverse(const Side* side, State* state, const Arc* arc, const Node* head, double time) noexcept nogil:
    """Extend a path along an arc to arrive at `time`, without visiting yet. Return False if memory or load forbids it.
    """
    cdef uint64_t before = state.load
    cdef double start
    state.memory &= arc.shared
    state.load += arc.load
    state.profit -= arc.price
    if head.pays_for_time and not state.load & OVERLOAD:
        start = leave_warped(&head.stop, time) - head.stop.service
        state.profit -= head.late_cost * max(start - head.due, 0.0)
        if side.wages.time_unit:
            state.profit -= waiting_cost(&side.wages, &state.load, arc.leg, &head.stop, start)
        if side.wages.n_overtime:
            state.profit -= added_overtime(&side.wages, before, &state.load)
    return not (state.memory & head.bit or state.load & OVERLOAD)


cdef inline void visit(const Side* side, State* state, const Node* node) noexcept nogil:
    cdef int k
    state.profit += node.profit - cut_penalty(side, state.odd, node.member)
    state.memory |= node.bit
    for k in range(CUT_WORDS):
        state.odd[k] ^= node.member[k]


cdef inline void forget_cuts(State* state, const Node* node) noexcept nogil:
    cdef int k
    for k in range(CUT_WORDS):
        state.odd[k] &= node.scope[k]


cdef inline bint dominates(const Side* side, const State* state, const State* other) noexcept nogil:
    """Return whether `state`, if it leaves no later, has every extension that `other` has, for no less profit."""
    cdef double lead = state.profit - other.profit
    cdef uint64_t word
    cdef int k
    if lead < 0 or state.memory & ~other.memory or ((other.load | OVERLOAD) - state.load) & OVERLOAD != OVERLOAD:
        return False
    for k in range(CUT_WORDS):
        word = state.odd[k] & ~other.odd[k]
        while word:
            lead -= side.cut_duals[64 * k + lowest_bit(word)]
            if lead < 0:
                return False
            word &= word - 1
    return True


cdef inline int count_leaving_by(const Node* node, double time) noexcept nogil:
    """Return how many of a node's labels leave by this time."""
    cdef const Label* labels = labels_of(node)
    cdef int half, first = 0, count = node.labels.size
    while count > 1:
        half = count >> 1
        first += half if labels[first + half].time <= time else 0
        count -= half
    return first + 1 if count > 0 and labels[first].time <= time else first


cdef inline int first_with_profit(const Node* node, int first, double profit) noexcept nogil:
    """Return the first label from `first` on whose `best_profit` is at least `profit`, or the number of labels."""
    cdef const Label* labels = labels_of(node)
    cdef int middle, last = node.labels.size
    if first == last or labels[last - 1].best_profit < profit:
        return last
    if labels[first].best_profit >= profit:
        return first
    while first < last:
        middle = (first + last) >> 1
        if labels[middle].best_profit < profit:
            first = middle + 1
        else:
            last = middle
    return first


cdef inline int find_completion(
    const Side* side, const State* state, const Node* mirror, int count, double* min_profit, bint best
) noexcept nogil:
    """Find a label of the opposite side that completes an arriving path to a route with `min_profit`.

    It searches the first `count` labels of `mirror`, and returns an index or -1. With `best`, it returns the best such
    label, and raises `min_profit` to the profit of that route.
    """
    cdef const Label* labels = labels_of(mirror)
    cdef const State* rest
    cdef double total
    cdef int found = -1
    while count and state.profit + labels[count - 1].best_profit >= min_profit[0]:
        count -= 1
        if side.levels > 1:
            if state.profit + best_by_load_of(mirror, count)[LEVELS - 1 - level_of(state)] < min_profit[0]:
                break
        rest = &labels[count].state
        total = state.profit + rest.profit
        if total < min_profit[0] or state.memory & rest.memory or (state.load + rest.load) & OVERLOAD:
            continue
        total -= cut_penalty(side, state.odd, rest.odd)
        if side.wages.n_overtime:
            total -= joint_overtime(&side.wages, state.load, rest.load)
        if total >= min_profit[0]:
            if not best:
                return count
            found, min_profit[0] = count, total
    return found


cdef inline bint completes(
    const Side* side, const State* state, int head, double time, double min_profit
) noexcept nogil:
    """Apply the completion bound: can a path that arrives at `head` at `time` become a route with `min_profit`?"""
    cdef const Node* mirror = &side.opposite.nodes[head]
    return find_completion(side, state, mirror, count_leaving_by(mirror, -time), &min_profit, False) >= 0


cdef struct Join:
    double profit
    int tail
    int label  # This is the label at the tail, or -1 if no join was found.
    int head
    int completion  # This is the label at the head, on the opposite side.


cdef inline Join join(
    const Side* side, const Arc* arc, int head, int first, double min_profit, bint best
) noexcept nogil:
    """Find the best, or else the earliest, route with `min_profit` over an arc, from the tail's label `first` on."""
    cdef const Node* tail = &side.nodes[arc.tail]
    cdef const Node* mirror = &side.opposite.nodes[head]
    cdef const Label* labels = labels_of(tail)
    cdef Join found = Join(min_profit, arc.tail, -1, head, -1)
    cdef State state
    cdef double time, missing
    cdef int count = -1, other
    while first < tail.labels.size:
        time = arrival(side, arc, head, labels[first].time)
        if count < 0 or labels_of(mirror)[count - 1].time > -time:
            count = count_leaving_by(mirror, -time)
        if time > arc.latest or not count:
            break
        missing = found.profit + arc.price - labels_of(mirror)[count - 1].best_profit
        if labels[first].best_profit < missing:
            first = first_with_profit(tail, first, missing)
            continue
        state = labels[first].state
        if traverse(side, &state, arc, &side.nodes[head], time):
            other = find_completion(side, &state, mirror, count, &found.profit, best)
            if other >= 0:
                found.label, found.completion = first, other
                if not best:
                    break
        first += 1
    return found
