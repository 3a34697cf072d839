# Run by `pkg install`: builds the toolbox, and moves it to inst/, which Octave then installs.
OCTAVE ?= octave
ROOT := $(if $(wildcard hmx),hmx,..)

all:
	cd $(ROOT) && "$(OCTAVE)" --no-gui --norc --quiet --no-history --eval "addpath('matlab'); hmxbuild()"
	rm -r $(ROOT)/matlab/gateway $(ROOT)/matlab/hmxbuild.m
	mkdir -p ../inst
	cp -R $(ROOT)/matlab/. ../inst
