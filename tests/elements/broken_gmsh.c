/* A library in place of Gmsh's, which fails as the variable FAULT says. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void gmshInitialize(void) {
  const char* fault = getenv("FAULT");
  if (strcmp(fault, "crash") == 0) raise(SIGSEGV);
  if (strcmp(fault, "overtime") == 0) raise(SIGXCPU);
  if (strcmp(fault, "exit") == 0) exit(puts("noise") > 0 ? 7 : 8);
  if (strcmp(fault, "hang") == 0) {
    FILE* file = fopen("mesher.pid", "w");
    fprintf(file, "%d\n", getpid());
    fclose(file);
    sleep(100);
  }
}

void gmshOptionGetString(const char* name, char** value) { *value = strdup(getenv("FAULT")); }

void gmshFree(void* memory) { free(memory); }
