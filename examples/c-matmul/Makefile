CFLAGS = -std=c11 -O3 -Wall -Wextra -D_POSIX_C_SOURCE=200809L -Iharness
KERNEL = $(patsubst %.c,build/%.o,$(wildcard src/*.c))

all: build/bench build/test

build/bench build/test: build/%: build/harness/%.o build/harness/matrix.o $(KERNEL)
	$(CC) -o $@ $^ -lm

# -MMD records the headers that each object includes, so that editing one rebuilds its users.
build/%.o: %.c Makefile
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) -MMD -MP -c -o $@ $<

-include $(wildcard build/*/*.d)

.PHONY: all
.DELETE_ON_ERROR:
