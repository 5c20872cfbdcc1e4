# Enumerate the elementary routes with at least some profit, pruned by completion bounds from the backward labels.
# The search is breadth first, so all paths through the same set of stops are merged before any is extended.

from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

from ..core.deadline cimport Deadline
from ..core.rng cimport mix
from ..rules.windows cimport leave
from .label_setting cimport DONE, OUT_OF_MEMORY, OUT_OF_TIME, RAISED, Outcome
from .labels cimport OVERLOAD, Arc, Node, Side, State, arrival, completes, traverse, visit


cdef struct Path:
    State state  # Cuts are counted without limited memory, so their duals depend only on the set of stops.
    double time
    uint64_t code  # This is a hash of the set of stops.
    int parent
    short node
    short open_pairs


cdef struct PathList:
    const Side* side
    double min_profit
    bint every_order  # If false, paths with the same set of stops and the same last node are merged.
    const double* prices  # This is the matrix of the forward arcs' prices, or NULL if routes cost nothing.
    # These three are NULL if no stops are related. The first two have a set of stops for each node.
    const uint64_t* needs  # These stops must come earlier on the route.
    const uint64_t* excludes  # These stops must not be on the route.
    const signed char* opens_pair  # This is 1 for a pickup, -1 for a delivery, and otherwise 0.
    Path* paths
    uint64_t* served  # Each path has `words` words, with a bit per stop.
    int words
    int size
    int capacity
    int* table  # This is a hash table of the indices of paths, in which 0 marks an empty entry.
    uint64_t mask  # This is the size of the table, less 1.


cdef inline Outcome list_paths(PathList* listing, Deadline deadline) except RAISED nogil:
    cdef const Side* side = listing.side
    cdef const Node* mirror
    cdef const Arc* back
    cdef Arc arc
    cdef int a, k = 0
    memset(listing.paths, 0, sizeof(Path))
    memset(listing.served, 0, listing.words * sizeof(uint64_t))
    listing.paths[0].node, listing.size = side.root, 1
    listing.paths[0].time = leave(&side.nodes[side.root].stop, side.nodes[side.root].stop.opens)
    listing.paths[0].state.profit = side.nodes[side.root].profit
    while k < listing.size:
        if k % 64 == 0 and deadline.due():
            return OUT_OF_TIME
        mirror = &side.opposite.nodes[listing.paths[k].node]
        for a in range(mirror.n_arcs):
            back = &mirror.arcs[a]
            if not has_served(listing, k, back.tail) and (not listing.needs or may_follow(listing, k, back.tail)):
                if listing.size == listing.capacity:
                    return OUT_OF_MEMORY
                arc = back[0]
                arc.tail, arc.earliest, arc.latest = listing.paths[k].node, -back.latest, -back.earliest
                if listing.prices:
                    arc.price = listing.prices[arc.tail * side.size + back.tail]
                grow(listing, k, &arc, back.tail)
        k += 1
    return DONE


cdef inline bint has_served(const PathList* listing, Py_ssize_t path, int node) noexcept nogil:
    return listing.served[path * listing.words + (node >> 6)] >> (node & 63) & 1


cdef inline bint may_follow(const PathList* listing, Py_ssize_t path, Py_ssize_t node) noexcept nogil:
    """Return whether the relations between stops allow a node as the next one of a path."""
    cdef uint64_t served
    cdef int k
    for k in range(listing.words):
        served = listing.served[path * listing.words + k]
        if listing.needs[node * listing.words + k] & ~served or listing.excludes[node * listing.words + k] & served:
            return False
    return node != listing.side.opposite.root or not listing.paths[path].open_pairs


cdef inline void grow(PathList* listing, Py_ssize_t parent, const Arc* arc, int head) noexcept nogil:
    cdef const Node* node = &listing.side.nodes[head]
    cdef Path* path = &listing.paths[listing.size]
    cdef uint64_t* served = listing.served + <Py_ssize_t>listing.size * listing.words
    cdef State state = listing.paths[parent].state
    cdef double time = arrival(listing.side, arc, head, listing.paths[parent].time)
    cdef short open_pairs = listing.paths[parent].open_pairs + (listing.opens_pair[head] if listing.needs else 0)
    if time > arc.latest or not traverse(listing.side, &state, arc, node, time):
        return
    if not completes(listing.side, &state, head, time, listing.min_profit):
        return
    visit(listing.side, &state, node)
    time = leave(&node.stop, time)
    if listing.prices and head == listing.side.opposite.root:  # Only their profits tell whole routes apart.
        state.load, time = 0, 0
    path[0] = Path(state, time, listing.paths[parent].code ^ mix(head + 1), parent, head, open_pairs)
    memcpy(served, listing.served + parent * listing.words, listing.words * sizeof(uint64_t))
    served[head >> 6] |= <uint64_t>1 << (head & 63)
    if listing.every_order or not merge(listing, path, served):
        listing.size += 1


cdef inline bint merge(PathList* listing, const Path* path, const uint64_t* served) noexcept nogil:
    """Merge the newest path into one with the same stops and last node, and return whether that was possible."""
    cdef uint64_t place = mix(path.code + path.node) & listing.mask
    cdef Path* other
    while listing.table[place]:
        other = &listing.paths[listing.table[place]]
        if other.code == path.code and other.node == path.node and same(listing, listing.table[place], served):
            if absorb(listing, other, path):
                return True
        place = (place + 1) & listing.mask
    listing.table[place] = listing.size
    return False


cdef inline bint absorb(const PathList* listing, Path* kept, const Path* path) noexcept nogil:
    """Let one path stand for another with the same stops too. With costs, that needs one to dominate the other."""
    cdef uint64_t load
    if listing.prices:
        if is_no_worse(kept, path):
            return True
        if not is_no_worse(path, kept):
            return False
        kept[0] = path[0]
        return True
    load = least_load(path.state.load, kept.state.load)  # Work and travel depend on the order.
    if path.time < kept.time:
        kept[0] = path[0]
    kept.state.load = load
    return True


cdef inline bint is_no_worse(const Path* path, const Path* other) noexcept nogil:
    cdef bint is_lighter = ((other.state.load | OVERLOAD) - path.state.load) & OVERLOAD == OVERLOAD
    return is_lighter and path.time <= other.time and path.state.profit >= other.state.profit


cdef inline uint64_t least_load(uint64_t one, uint64_t other) noexcept nogil:
    """Return the lower of two loads in each of their four amounts."""
    cdef uint64_t mask, least = 0
    cdef int k
    for k in range(4):
        mask = <uint64_t>0xFFFF << 16 * k
        least |= min(one & mask, other & mask)
    return least


cdef inline bint same(const PathList* listing, Py_ssize_t path, const uint64_t* served) noexcept nogil:
    cdef int k
    for k in range(listing.words):
        if listing.served[path * listing.words + k] != served[k]:
            return False
    return True
