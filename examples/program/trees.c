/* Spanning trees with conflicts: subgradient steps on the Lagrangian dual, and a greedy tree at each step.
 *
 * Usage: trees FILE SEED STEP SECONDS. Prints "bound: X" and "best: X" whenever one improves.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

typedef struct { int tail, head; double weight, price; } Edge;
typedef struct { int first, second; double multiplier; } Conflict;

static int nodes, edge_count, conflict_count, *parent, *order;
static Edge *edges;
static Conflict *conflicts;
static char *chosen, *clash; /* clash[a * edge_count + b]: the edges a and b are in conflict. */

static void fail(const char *cause) {
    fprintf(stderr, "trees: %s\n", cause);
    exit(1);
}

static void *zeros(size_t count, size_t size) {
    void *memory = calloc(count + 1, size);
    if (!memory) fail("out of memory");
    return memory;
}

/* The next number, past comments and the line with the instance's name. NAN at the end of the file. */
static double next(FILE *file) {
    double value;
    for (int found; (found = fscanf(file, "%lf", &value)) != EOF;) {
        if (found) return value;
        if (fscanf(file, "%*[^\n]") == EOF) break;
    }
    return NAN;
}

static int whole(double value, int most) {
    if (!(value >= 0 && value <= most)) fail("this is no instance of MSTC, or it is too large");
    return (int)value;
}

static void read_instance(const char *path) {
    FILE *file = fopen(path, "r");
    if (!file) fail("cannot open the instance");
    nodes = whole(next(file), 10000);
    edge_count = whole(next(file), 30000);
    int pairs = whole(next(file), 50000000), side = nodes + 1; /* Nodes may count from 0 or from 1. */
    int *between = zeros((size_t)side * side, sizeof(int));
    edges = zeros(edge_count, sizeof(Edge));
    conflicts = zeros(pairs, sizeof(Conflict));
    clash = zeros((size_t)edge_count * edge_count, 1);
    for (int e = 0; e < edge_count; e++) {
        int tail = whole(next(file), nodes), head = whole(next(file), nodes);
        edges[e] = (Edge){tail, head, next(file), 0};
        between[tail * side + head] = between[head * side + tail] = e;
    }
    while (conflict_count < pairs) {
        int ends[4];
        for (int k = 0; k < 4; k++) ends[k] = whole(next(file), nodes);
        int a = between[ends[0] * side + ends[1]], b = between[ends[2] * side + ends[3]];
        if (!clash[a * edge_count + b]) conflicts[conflict_count++] = (Conflict){a, b, 0};
        clash[a * edge_count + b] = clash[b * edge_count + a] = 1;
    }
    free(between);
    fclose(file);
}

static int root(int node) {
    while (parent[node] != node) node = parent[node] = parent[parent[node]];
    return node;
}

static int cheaper(const void *a, const void *b) {
    double first = edges[*(const int *)a].price, second = edges[*(const int *)b].price;
    return first == second ? *(const int *)a - *(const int *)b : first < second ? -1 : 1;
}

/* Kruskal's algorithm by price, which marks its edges in `chosen`. Returns whether they span the graph. */
static int kruskal(int avoid_conflicts) {
    int taken = 0;
    qsort(order, edge_count, sizeof(int), cheaper);
    for (int node = 0; node <= nodes; node++) parent[node] = node;
    for (int k = 0; k < edge_count; k++) {
        int e = order[k], tail = root(edges[e].tail), head = root(edges[e].head);
        chosen[e] = tail != head;
        for (int j = 0; avoid_conflicts && chosen[e] && j < k; j++)
            chosen[e] = !(chosen[order[j]] && clash[e * edge_count + order[j]]);
        if (chosen[e]) parent[tail] = head, taken++;
    }
    return taken == nodes - 1;
}

int main(int count, char **words) {
    if (count != 5) fail("usage: trees FILE SEED STEP SECONDS");
    read_instance(words[1]);
    srand(atoi(words[2]));
    parent = zeros(nodes + 1, sizeof(int)), order = zeros(edge_count, sizeof(int)), chosen = zeros(edge_count, 1);
    for (int e = 0; e < edge_count; e++) order[e] = e;
    double bound = -INFINITY, best = INFINITY;
    printf("best: %g\n", best);
    for (int step = 1; step <= 1000 && clock() < atof(words[4]) * CLOCKS_PER_SEC; step++) {
        double value = 0, cost = 0;
        for (int e = 0; e < edge_count; e++) edges[e].price = edges[e].weight;
        for (Conflict *c = conflicts; c < conflicts + conflict_count; c++) {
            edges[c->first].price += c->multiplier, edges[c->second].price += c->multiplier;
            value -= c->multiplier;
        }
        kruskal(0);
        for (int e = 0; e < edge_count; e++) value += chosen[e] * edges[e].price;
        if (value > bound) printf("bound: %.6f\n", floor((bound = value) * 1e6) / 1e6);
        for (Conflict *c = conflicts; c < conflicts + conflict_count; c++) {
            int excess = chosen[c->first] + chosen[c->second] - 1;
            c->multiplier = fmax(0, c->multiplier + atof(words[3]) / sqrt(step) * excess);
        }
        for (int e = 0; e < edge_count; e++) edges[e].price *= 1 + 0.1 * rand() / RAND_MAX;
        if (!kruskal(1)) continue;
        for (int e = 0; e < edge_count; e++) cost += chosen[e] * edges[e].weight;
        if (cost < best) printf("best: %.15g\n", best = cost);
    }
    return 0;
}
