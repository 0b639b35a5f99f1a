# Builds the optional peers from Debian's librust-rayon-dev and libtbb-dev.
all: bin/rayon bin/tbb

bin/rayon: rayon/src/main.rs
	cargo build --release --offline --manifest-path rayon/Cargo.toml \
		--config 'source.crates-io.replace-with="debian"' \
		--config 'source.debian.directory="/usr/share/cargo/registry"'
	install -D rayon/target/release/rayon-peer $@

bin/tbb: tbb.cpp
	mkdir -p bin
	$(CXX) -std=c++20 -O2 -pthread -o $@ $< -ltbb
