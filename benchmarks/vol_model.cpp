// COIN-OR Vol on a model of binary variables with all its rows relaxed.
//
// Usage: vol_model GOAL ALPHAINIT LAMBDAINIT MAX_ITERATIONS < model
// The model is "rows columns", then for each row "side is_equality first_dual", for rows a x >= side or a x = side,
// and then for each column "cost count" and so many pairs "row entry".
// Prints the processor seconds until the bound reached GOAL, the oracle calls and the bound.

#include <VolVolume.hpp>
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <iostream>
#include <limits>
#include <vector>

struct Relaxation : VOL_user_hooks {
  std::vector<double> sides, costs, entries;
  std::vector<int> starts{0}, rows;
  double goal = 0, best = -std::numeric_limits<double>::infinity();
  int calls = 0;

  int compute_rc(const VOL_dvector& duals, VOL_dvector& reduced) override {
    for (size_t column = 0; column < costs.size(); ++column) {
      double total = costs[column];
      for (int entry = starts[column]; entry < starts[column + 1]; ++entry) total -= entries[entry] * duals.v[rows[entry]];
      reduced.v[column] = total;
    }
    return 0;
  }

  int solve_subproblem(const VOL_dvector& duals, const VOL_dvector& reduced, double& value, VOL_dvector& chosen,
                       VOL_dvector& violations, double& cost) override {
    value = cost = 0;
    for (size_t row = 0; row < sides.size(); ++row) {
      violations.v[row] = sides[row];
      value += duals.v[row] * sides[row];
    }
    for (size_t column = 0; column < costs.size(); ++column) {
      chosen.v[column] = reduced.v[column] < 0;
      if (reduced.v[column] >= 0) continue;
      value += reduced.v[column];
      cost += costs[column];
      for (int entry = starts[column]; entry < starts[column + 1]; ++entry) violations.v[rows[entry]] -= entries[entry];
    }
    best = std::max(best, value);
    ++calls;
    return best >= goal ? -1 : 0;  // A negative answer ends the run.
  }

  int heuristics(const VOL_problem&, const VOL_dvector&, double& cost) override {
    cost = std::numeric_limits<double>::max();
    return 0;
  }
};

int main(int count, char** arguments) {
  std::ios::sync_with_stdio(false);
  int height, width;
  if (count != 5 || !(std::cin >> height >> width)) return 2;
  Relaxation relaxation;
  relaxation.goal = std::atof(arguments[1]);
  relaxation.sides.resize(height);
  relaxation.costs.resize(width);
  VOL_problem problem;
  problem.psize = width;
  problem.dsize = height;
  problem.dual_lb.allocate(height);
  problem.dsol.allocate(height);
  for (int row = 0, is_equality; row < height; ++row) {
    if (!(std::cin >> relaxation.sides[row] >> is_equality >> problem.dsol[row])) return 2;
    problem.dual_lb[row] = is_equality ? -1e31 : 0.0;
  }
  for (double& cost : relaxation.costs) {
    int size;
    if (!(std::cin >> cost >> size)) return 2;
    while (size--) {
      if (!(std::cin >> relaxation.rows.emplace_back() >> relaxation.entries.emplace_back())) return 2;
    }
    relaxation.starts.push_back(relaxation.rows.size());
  }

  const std::clock_t start = std::clock();
  problem.parm.alphainit = std::atof(arguments[2]);
  problem.parm.lambdainit = std::atof(arguments[3]);
  problem.parm.maxsgriters = std::atoi(arguments[4]);
  problem.parm.ascent_first_check = problem.parm.maxsgriters;  // It must not give up before the goal.
  problem.parm.printflag = 0;
  problem.solve(relaxation, true);
  std::printf("%.6f %d %.6f\n", double(std::clock() - start) / CLOCKS_PER_SEC, relaxation.calls, relaxation.best);
}
