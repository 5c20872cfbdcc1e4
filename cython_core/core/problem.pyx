"""Build the structs of problem.pxd from the arrays that pymoo_toptw/problem/arrays.py prepares."""

import numpy as np

from libc.math cimport INFINITY

from .memory cimport allocate


cdef class Problem:
    def __cinit__(self, arrays):
        cdef ProblemData* data = &self.data
        cdef const int[:, ::1] neighbours = arrays.neighbours
        cdef const int[::1] reachable = arrays.stops
        self.memory = [arrays]
        data.size, data.m, data.n_kinds = len(arrays.travel), len(arrays.kind), len(arrays.vehicles)
        data.profile = build_profile((arrays.travel, arrays.travel_to), 1)
        data.n_neighbours, data.n_reachable = neighbours.shape[1], reachable.shape[0]
        if data.n_reachable:
            data.neighbours, data.reachable = &neighbours[0, 0], &reachable[0]
        data.empty_score = Score(np.count_nonzero(arrays.required), 0, 0)
        data.is_additive, data.n_people = arrays.is_additive, arrays.n_people
        data.max_visits, data.visit_time = arrays.max_visits, arrays.visit_time
        data.unusable, data.epsilon = arrays.unusable, arrays.epsilon
        data.basic_rules_only = arrays.basic_rules_only
        data.stops = build_stops(self.memory, arrays, data.size)
        build_vehicles(data, self.memory, arrays)
        build_resources(data, self.memory, arrays)
        build_relations(data, self.memory, arrays.relations)
        self.n_genes, self.first_reload = len(arrays.is_customer), arrays.first_reload
        data.max_entries = data.size + self.n_genes - self.first_reload
        self.is_customer = arrays.is_customer.view(np.uint8)
        data.is_customer = &self.is_customer[0]
        self.customers = np.flatnonzero(arrays.is_customer).astype(np.intc)
        self.separators = np.flatnonzero(~arrays.is_customer[:self.first_reload]).astype(np.intc)


cdef Profile build_profile(matrices, double time_factor) except *:
    """`matrices` is a matrix and its transpose, or None."""
    if matrices is None:
        return Profile(NULL, NULL, 0, time_factor)
    cdef const double[:, ::1] rows = matrices[0], columns = matrices[1]
    return Profile(&rows[0, 0], &columns[0, 0], rows.shape[0], time_factor)


cdef Stop* build_stops(list memory, arrays, Py_ssize_t size) except NULL:
    """Build one table of `size` stops for each of `arrays.views`."""
    cdef const double[:, ::1] windows = arrays.windows
    cdef const double[::1] service = arrays.service, demand = arrays.demand
    cdef const Ticks[::1] prize = arrays.ticks
    cdef const unsigned char[::1] reachable = arrays.reachable.view(np.uint8), required = arrays.required.view(np.uint8)
    cdef const int[:, :, ::1] views = arrays.views
    cdef Stop* stops = <Stop*>allocate(memory, views.shape[0] * size, sizeof(Stop))
    cdef Stop* stop
    cdef int view, node, first, end
    for view in range(views.shape[0]):
        for node in range(prize.shape[0]):
            stop, first, end = &stops[view * size + node], views[view, 0, node], views[view, 1, node]
            stop.service, stop.demand = service[node], demand[node]
            stop.prize, stop.required = prize[node], required[node]
            stop.opens, stop.closes, stop.n_windows = 0, -INFINITY, 1
            if first < end:
                stop.opens, stop.closes, stop.n_windows = windows[first, 0], windows[end - 1, 1], end - first
                stop.reachable = reachable[node]
            stop.windows = &windows[first, 0] if first < end else &stop.opens
    for vehicle in arrays.vehicles:
        for node, extra in vehicle.terms.handling.extra.items():
            stops[<Py_ssize_t>vehicle.view * size + node].service = service[node] + extra
        if vehicle.max_reloads:  # A reload is served like a stop.
            stops[<Py_ssize_t>vehicle.view * size + vehicle.terms.reload.at].service = vehicle.terms.reload.duration
    return stops


cdef int build_vehicles(ProblemData* data, list memory, arrays) except -1:
    cdef Vehicle* vehicles = <Vehicle*>allocate(memory, data.m, sizeof(Vehicle))
    cdef Vehicle* kinds = <Vehicle*>allocate(memory, data.n_kinds, sizeof(Vehicle))
    cdef const Traffic* traffic = build_traffic(memory, arrays.traffic) if arrays.traffic else NULL
    cdef int k, kind
    for kind, prepared in enumerate(arrays.vehicles):
        kinds[kind] = build_vehicle(data, memory, prepared, kind)
        kinds[kind].traffic, kinds[kind].dues = traffic, <const Due*>address_of(arrays.dues.ravel())
        data.has_costs |= kinds[kind].pays
        data.has_details |= kinds[kind].has_details
        data.has_reloads |= kinds[kind].max_reloads > 0
        data.has_capacities |= kinds[kind].max_load < INFINITY
        data.timed |= kinds[kind].timed
        data.n_stages = max(data.n_stages, kinds[kind].n_stages * kinds[kind].timed)
    for k, kind in enumerate(arrays.kind):
        vehicles[k] = kinds[kind]
        vehicles[k].calendar_day, vehicles[k].person = arrays.relations.days[k], arrays.people[k]
    data.vehicles = vehicles
    return 0


cdef Vehicle build_vehicle(const ProblemData* data, list memory, prepared, int kind) except *:
    cdef BreakMove* moves = <BreakMove*>allocate(memory, len(prepared.break_moves), sizeof(BreakMove))
    cdef Terms terms = Attributes(prepared.terms)
    for k, (before, after, latest, duration, ends) in enumerate(prepared.break_moves):
        moves[k] = BreakMove(before, after, latest, duration, ends)
    return Vehicle(
        terms=terms,
        profile=build_profile(prepared.travel, prepared.time_factor),
        stops=data.stops + <Py_ssize_t>prepared.view * data.size,
        kind=kind,
        start=prepared.terms.start,
        end=prepared.end,
        departs=prepared.departs,
        closes=prepared.terms.last_arrival,
        idle_travel=prepared.idle_travel,
        max_work=prepared.max_work,
        leave_by=address_of(prepared.leave_by),
        max_load=prepared.max_load,
        setups=<const Setup*>address_of(prepared.setups.ravel()),
        timed=prepared.flags.timed,
        has_details=prepared.flags.has_details,
        pays=prepared.flags.pays,
        needs_timetable=prepared.flags.needs_timetable,
        needs_duration=prepared.flags.needs_duration,
        needs_trial=prepared.flags.needs_trial,
        stages=<const Stage*>address_of(prepared.stages.ravel()),
        break_moves=moves,
        n_stages=len(prepared.stages),
        n_break_moves=len(prepared.break_moves),
        limits=address_of(prepared.limits),
        day=prepared.day,
        costs=build_costs(prepared.rates),
        idle_cost=prepared.rates.idle_cost,
        idle_duration=prepared.idle_duration,
        distances=build_profile(prepared.distances, 1),
        traffic=NULL,
        breaks=<const Break*>address_of(prepared.breaks.ravel()),
        dues=NULL,
        reload_at=prepared.terms.reload.at if prepared.max_reloads else -1,
        max_reloads=prepared.max_reloads,
        capacities=address_of(prepared.capacities),
        calendar_day=0,
        person=0,
        has_goods=goods_aboard(prepared),
    )


cdef const unsigned char* goods_aboard(prepared) except? NULL:
    cdef const unsigned char[::1] has_goods = prepared.has_goods.view(np.uint8)
    if prepared.terms.under_way is None:
        return NULL
    return &has_goods[0]


cdef Costs build_costs(rates) except *:
    cdef const double* tiers = address_of(rates.overtime.ravel())
    return Costs(
        rates.fixed, rates.per_distance, rates.per_travel, rates.per_duration, tiers, len(rates.overtime),
        address_of(rates.per_visit), rates.per_setup, rates.per_detour,
    )


cdef Traffic* build_traffic(list memory, tables) except NULL:
    cdef Traffic* traffic = <Traffic*>allocate(memory, 1, sizeof(Traffic))
    cdef const unsigned char[:, ::1] classes = tables.classes
    traffic.times, traffic.n_periods = address_of(tables.times), len(tables.times) - 1
    traffic.speeds, traffic.covered = address_of(tables.speeds.ravel()), address_of(tables.covered.ravel())
    traffic.classes = NULL if classes is None else &classes[0, 0]
    return traffic


cdef int build_relations(ProblemData* data, list memory, relations) except -1:
    cdef Group* groups = <Group*>allocate(memory, len(relations.groups), sizeof(Group))
    data.cargo = <const Cargo*>address_of(relations.cargo.ravel())
    data.n_dimensions, data.cargo_width = relations.cargo.shape[:2]
    data.partner, data.has_order = integers_of(relations.partner), len(relations.predecessors.items) > 0
    data.predecessors = Lists(integers_of(relations.predecessors.first), integers_of(relations.predecessors.items))
    data.groups_of = Lists(integers_of(relations.groups_of.first), integers_of(relations.groups_of.items))
    for k, group in enumerate(relations.groups):
        groups[k] = Group(integers_of(group.stops), len(group.stops), <Scope><int>group.scope, group.first_quota)
    data.groups, data.n_groups = groups, len(relations.groups)
    data.quotas, data.n_quotas = <const Quota*>integers_of(relations.quotas.ravel()), len(relations.quotas)
    return 0


cdef class Attributes:
    """An object's attributes as a mapping, from which Cython fills a struct by the names of its fields."""

    cdef object owner

    def __cinit__(self, owner):
        self.owner = owner

    def __getitem__(self, name):
        return getattr(self.owner, name)


cdef int build_resources(ProblemData* data, list memory, arrays) except -1:
    cdef const double[:, ::1] amounts = arrays.uses
    cdef Use* uses = <Use*>allocate(memory, np.count_nonzero(arrays.uses), sizeof(Use))
    cdef int* first = <int*>allocate(memory, amounts.shape[0] + 1, sizeof(int))
    cdef int node, resource, count = 0
    for node in range(amounts.shape[0]):
        for resource in range(amounts.shape[1]):
            if amounts[node, resource]:
                uses[count] = Use(resource, amounts[node, resource])
                count += 1
        first[node + 1] = count
    data.n_resources, data.uses, data.first_use = amounts.shape[1], uses, first
    data.shared_limits, data.n_shared_limits = address_of(arrays.shared_limits.ravel()), arrays.shared_limits.size
    data.has_shared_limits = np.isfinite(arrays.shared_limits).any()
    return 0


cdef const double* address_of(const double[::1] values) noexcept:
    """The memory of an array, which the caller must keep alive."""
    return &values[0] if values.shape[0] else NULL


cdef const int* integers_of(const int[::1] values) noexcept:
    return &values[0] if values.shape[0] else NULL


def assertions_on():
    """Return whether this build was made with TOPTW_DEBUG=1."""
    try:
        assert False
    except AssertionError:
        return True
    return False
