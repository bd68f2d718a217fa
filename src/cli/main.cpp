#include <iostream>

#include "ninefold/version.hpp"

int main() { std::cout << "ninefold " << ninefold::version() << '\n'; }
