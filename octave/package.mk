# Run by `pkg install`: builds the toolbox, and moves it to inst/, which Octave then installs.
OCTAVE ?= octave

all:
	cd hmx && "$(OCTAVE)" --no-gui --norc --quiet --no-history --eval "addpath('matlab'); hmxbuild()"
	rm -r hmx/matlab/gateway hmx/matlab/hmxbuild.m
	mkdir -p ../inst
	cp -R hmx/matlab/. ../inst
