// A program outside the project: solves a case through the installed library.
#include <ninefold/run.hpp>
#include <ninefold/version.hpp>

#include <iostream>

int main(int count, char** words) try {
  if (count != 2) return 1;
  ninefold::Observer silent;
  std::cout << ninefold::version() << '\n' << ninefold::run(words[1], {}, silent).string() << '\n';
} catch (const ninefold::InputError& error) {
  std::cerr << error.what() << '\n';
  return 2;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
