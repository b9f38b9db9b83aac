/* ---- From the real point to the grid, by branch and bound ---- */

/* Keeps the nearest grid point if it is the cheapest yet and meets every row exactly.
 * Returns the cost of the point itself. */
static int64_t lp_offer(lp_search *s, const int64_t *point) {
    int64_t rounded[LP_OUTPUTS], rounded_cost = 0, cost = 0;
    for (int i = 0; i < s->n; i++) {
        rounded[i] = lp_clamp(lp_shrink(point[i], LP_FRACTION_BITS), s->lo[i], s->hi[i]);
        rounded_cost += s->weights[i] * (lp_abs(rounded[i]) << LP_COST_BITS);
        cost += s->weights[i] * (lp_abs(point[i]) >> (LP_FRACTION_BITS - LP_COST_BITS));
    }
    if (rounded_cost >= s->best_cost) return cost;
    for (int r = 0; r < s->row_count; r++) {
        if (lp_dot(s->n, s->rows[r].normal, rounded) > s->rows[r].bound) return cost;
    }
    for (int i = 0; i < s->n; i++) s->best[i] = rounded[i];
    s->best_cost = rounded_cost;
    return cost;
}

static bool lp_may_gain(const lp_search *s, int64_t cost) { return cost + s->least_gain <= s->best_cost; }

/* The last free cut that is not whole at the point, or -1. */
static int lp_fractional_cut(const lp_search *s, const int64_t *point) {
    for (int k = s->n - 1; k >= 0; k--) {
        if (s->is_fixed[k]) continue;
        int64_t height = lp_dot(s->n, s->cuts[k].normal, point);
        int64_t fraction = height - lp_shrink(height, LP_FRACTION_BITS) * LP_STEP;
        if (lp_abs(fraction) > LP_HEIGHT_NOISE * s->cuts[k].norm) return k;
    }
    return -1;
}

/* Fixes a level's cut at its nearest untried value. False if no value is worth trying. */
static bool lp_try_next(lp_search *s, lp_level *level, int64_t breadth) {
    if (!level->down_is_open && !level->up_is_open) return false;
    if (level->above - level->below > breadth || !lp_may_gain(s, level->parent_cost)) return false;
    bool is_up_nearer = (level->below + level->above) * LP_STEP < 2 * level->centre;
    level->went_up = level->up_is_open && (!level->down_is_open || is_up_nearer);
    s->cuts[level->cut].bound = level->went_up ? level->above++ : level->below--;
    s->least_gain = lp_min(s->least_gain + s->least_gain / 8, s->enough_gain);
    return true;
}

/* Searches, depth first, the points that cost at most `ceiling`, trying at most `breadth` values of a
 * cut. False if the work ran out. */
static bool lp_branch(lp_search *s, const lp_vertex *root, int64_t ceiling, int64_t breadth, int work) {
    int n = s->n, depth = 0;
    lp_level levels[LP_OUTPUTS];
    lp_vertex vertex;
    lp_copy_vertex(n, &vertex, root);
    for (int k = 0; k < n; k++) s->is_fixed[k] = false;
    s->work = work;
    while (s->work > 0) {
        int64_t cost = lp_relax(s, &vertex) ? lp_offer(s, vertex.point) : s->best_cost;
        if (!lp_may_gain(s, cost) || cost > ceiling) {
            if (s->work == 0) return false;
            /* Cost is convex, so values further out are no better. */
            if (depth > 0 && levels[depth - 1].went_up) levels[depth - 1].up_is_open = false;
            if (depth > 0 && !levels[depth - 1].went_up) levels[depth - 1].down_is_open = false;
        } else {
            int cut = lp_fractional_cut(s, vertex.point);
            if (cut >= 0) {
                lp_level *level = &levels[depth++];
                lp_copy_vertex(n, &level->parent, &vertex);
                level->parent_cost = cost;
                level->cut = cut;
                level->centre = lp_dot(n, s->cuts[cut].normal, vertex.point);
                level->below = lp_floor_div(level->centre, LP_STEP);
                level->above = level->below + 1;
                level->down_is_open = level->up_is_open = s->is_fixed[cut] = true;
            }
        }
        while (depth > 0 && !lp_try_next(s, &levels[depth - 1], breadth)) s->is_fixed[levels[--depth].cut] = false;
        if (depth == 0) return true;
        lp_copy_vertex(n, &vertex, &levels[depth - 1].parent);
    }
    return false;
}

static void lp_run(lp_search *s) {
    int n = s->n;
    lp_vertex root;
    for (int j = 0; j < n; j++) {
        root.point[j] = root.seats[j] = 0;
        root.planes[j] = j;
        root.sides[j] = s->hi[j] > 0 ? 1 : -1;
        for (int i = 0; i < n; i++) root.edges[j][i] = i == j ? LP_UNIT_EDGE : 0;
    }
    s->work = LP_STAGE_WORK * n;
    if (!lp_relax(s, &root)) return;
    int64_t root_cost = lp_offer(s, root.point), margin = 4 * s->enough_gain;
    if (!lp_may_gain(s, root_cost) || lp_branch(s, &root, s->best_cost, INT64_MAX, LP_AXIS_WORK * n)) return;
    for (int attempt = 0; attempt < LP_ROUNDS && lp_may_gain(s, root_cost); attempt++) {
        int64_t ceiling = lp_min(s->best_cost, root_cost + margin);
        lp_choose_cuts(s, &root, ceiling - root_cost);
        if (!lp_branch(s, &root, ceiling, INT64_MAX, LP_STAGE_WORK * n)) {
            /* The work may have gone on values of a cut that has no bearing on the dead end. */
            (void)lp_branch(s, &root, ceiling, 2, LP_STAGE_WORK * n);
        } else if (s->best_cost <= ceiling) {
            return;
        }
        margin *= LP_WIDENING;
    }
}

/* A row over one output only narrows that output's range. */
static void lp_add_row(lp_search *s, const int32_t *normal, int64_t bound) {
    int64_t norm = 0;
    for (int i = 0; i < s->n; i++) norm += lp_abs(normal[i]);
    for (int i = 0; i < s->n; i++) {
        if (lp_abs(normal[i]) != norm) continue;
        if (normal[i] > 0) s->hi[i] = lp_min(s->hi[i], lp_floor_div(bound, norm));
        if (normal[i] < 0) s->lo[i] = lp_max(s->lo[i], -lp_floor_div(bound, norm));
        return;
    }
    lp_plane *row = &s->rows[s->row_count++];
    for (int i = 0; i < s->n; i++) row->normal[i] = normal[i];
    row->norm = norm;
    row->bound = bound;
    s->largest_norm = lp_max(s->largest_norm, norm);
}

/* Answers the cheapest point found at which each active row is at most its bound; `start`, which must
 * be such a point, if none is cheaper. */
static void lp_solve(const lp_problem *problem, const int64_t *bounds, const bool *active,
                     const int64_t *targets, const int64_t *start, int64_t *answer) {
    int n = problem->outputs;
    int64_t origin[LP_OUTPUTS];
    lp_search s;
    s.n = n;
    s.weights = problem->weights;
    s.row_count = 0;
    s.largest_norm = 1;
    s.best_cost = s.enough_gain = 0;
    s.least_gain = 14 * LP_MAX_COEFFICIENT;
    lp_cut_along_axes(&s);
    for (int i = 0; i < n; i++) {
        s.lo[i] = problem->lo[i];
        s.hi[i] = problem->hi[i];
        answer[i] = start[i];
    }
    for (int r = 0; r < problem->row_count; r++) {
        if (active[r]) lp_add_row(&s, &problem->rows[r * n], lp_clamp(bounds[r], -LP_POWER(62), LP_POWER(62)));
    }
    for (int i = 0; i < n; i++) {
        if (start[i] < s.lo[i] || start[i] > s.hi[i]) return;
        /* Every answer lies beyond the clamped target, so distances may be measured from there. */
        origin[i] = lp_clamp(targets[i], s.lo[i], s.hi[i]);
        s.lo[i] -= origin[i];
        s.hi[i] -= origin[i];
        s.best[i] = start[i] - origin[i];
        s.best_cost += s.weights[i] * (lp_abs(s.best[i]) << LP_COST_BITS);
        s.least_gain = lp_min(s.least_gain, INT64_C(14) * s.weights[i]);
        s.enough_gain += INT64_C(24) * s.weights[i];
    }
    for (int r = 0; r < s.row_count; r++) {
        /* Beyond the span, a bound admits all points or none, however far it is. */
        int64_t bound = s.rows[r].bound - lp_dot(n, s.rows[r].normal, origin);
        s.rows[r].bound = lp_clamp(bound, -2 * LP_MAX_SPAN, 2 * LP_MAX_SPAN);
    }
    lp_run(&s);
    for (int i = 0; i < n; i++) answer[i] = origin[i] + s.best[i];
}
