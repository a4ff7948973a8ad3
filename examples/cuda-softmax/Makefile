ARCH = sm_80
NVCC = nvcc -std=c++17 -O3 -arch=$(ARCH) -Iharness
HEADERS = $(wildcard harness/*.h src/*.h src/*.cuh)

build/softmax: build/main.o build/softmax.o
	$(NVCC) -o $@ $^

build/main.o: harness/main.cu $(wildcard harness/*.h) Makefile | build
	$(NVCC) -c -o $@ $<

build/softmax.o: src/softmax.cu $(HEADERS) Makefile | build
	$(NVCC) -c -o $@ $<

# The compiler reports resources and errors alike on stderr, so show the file when it fails.
build/resources.txt: src/softmax.cu $(HEADERS) Makefile | build
	$(NVCC) -cubin --resource-usage -o build/softmax.cubin $< 2>$@ || { cat $@ >&2; exit 1; }

build:
	mkdir -p $@

.DELETE_ON_ERROR:
