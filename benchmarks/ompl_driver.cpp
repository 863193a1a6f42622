// Times OMPL's Reeds-Shepp distance from the origin, with radius 1, on states that are already built.
//
//     ompl_driver GOALS LENGTHS
//
// Both files hold raw doubles: three for each goal, and one for its length. The program writes the
// lengths and prints OMPL's version. Then, for each line of input, it prints the processor time of
// one more pass, in seconds.

#include <ompl/base/spaces/ReedsSheppStateSpace.h>
#include <ompl/config.h>

#include <ctime>
#include <fstream>
#include <iostream>
#include <string>
#include <vector>

int main(int argc, char ** argv)
{
  if (argc != 3) {
    std::cerr << "usage: ompl_driver GOALS LENGTHS\n";
    return 2;
  }
  const ompl::base::ReedsSheppStateSpace space(1.0);
  const auto state_at = [&](double x, double y, double yaw) {
    auto * state = space.allocState()->as<ompl::base::SE2StateSpace::StateType>();
    state->setXY(x, y);
    state->setYaw(yaw);
    return state;
  };

  const ompl::base::State * start = state_at(0.0, 0.0, 0.0);
  std::vector<const ompl::base::State *> goals;
  std::ifstream input(argv[1], std::ios::binary);
  for (double pose[3]; input.read(reinterpret_cast<char *>(pose), sizeof pose);) {
    goals.push_back(state_at(pose[0], pose[1], pose[2]));
  }

  std::vector<double> lengths(goals.size());
  const auto timed_pass = [&] {
    const std::clock_t began = std::clock();
    for (std::size_t row = 0; row < goals.size(); ++row) {
      lengths[row] = space.distance(start, goals[row]);
    }
    return static_cast<double>(std::clock() - began) / CLOCKS_PER_SEC;
  };

  timed_pass();
  std::ofstream(argv[2], std::ios::binary)
    .write(reinterpret_cast<const char *>(lengths.data()), lengths.size() * sizeof(double));
  std::cout << OMPL_MAJOR_VERSION << '.' << OMPL_MINOR_VERSION << '.' << OMPL_PATCH_VERSION
            << std::endl;
  for (std::string line; std::getline(std::cin, line);) {
    std::cout << timed_pass() << std::endl;
  }
}
