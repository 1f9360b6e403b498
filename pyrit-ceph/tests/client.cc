// What clients do to a pool, by a seed. Each change is also made to a file in the folder that has the
// pool's name, and those files judge what is read back.
//
//   client replace|overwrite POOL K STRIPE_UNIT SEED COUNT
//   client compare POOL [SNAPSHOT]
//
// A snapshot is judged by the folder POOL@SNAPSHOT.
// `compare` prints the names of the objects that differ. The status is not 0 only where a call fails.
#include <rados/librados.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <random>
#include <sstream>

#include "require.h"

namespace fs = std::filesystem;

constexpr size_t PAGE = 4096;

std::string content_of(const fs::path& file) {
    std::ostringstream bytes;
    bytes << std::ifstream(file, std::ios::binary).rdbuf();
    return bytes.str();
}

class Workload {
public:
    Workload(rados_ioctx_t pool, fs::path folder, size_t k, size_t unit, unsigned seed)
        : pool_(pool), folder_(std::move(folder)), stripe_(k * unit), unit_(unit), random_(seed) {
        fs::create_directory(folder_);
        objects_ = static_cast<size_t>(std::distance(fs::directory_iterator(folder_), {}));
    }

    // Without `can_overwrite`, a pool takes only whole objects, and appends to whole stripes.
    void change_an_object(bool can_overwrite) {
        // New objects are many, as the OSD reads nothing before it writes to one, and later changes hide faults.
        const bool is_new = objects_ == 0 || below(3) == 0;
        name_ = std::to_string(is_new ? objects_++ : below(objects_));
        bytes_ = content_of(folder_ / name_);
        if (!can_overwrite) {
            bytes_.size() % stripe_ == 0 ? append() : replace();
        } else {
            switch (is_new ? below(6) : below(12)) {
                case 3:
                case 4: write_a_page_inside_a_new_chunk(); break;
                case 5: replace(); break;
                case 6:
                case 7: write(place(bytes_.size())); break;
                case 8: append(); break;
                case 9: truncate(); break;
                case 10: zero(); break;
                case 11: write(bytes_.size() + stripe_ + place(stripe_)); break;
                default: write(place(bytes_.size() + 2 * stripe_));
            }
        }
        REQUIRE(std::ofstream(folder_ / name_, std::ios::binary) << bytes_ << std::flush);
    }

private:
    size_t below(size_t end) { return random_() % std::max<size_t>(end, 1); }

    size_t place(size_t end) {
        const size_t steps[] = {1, 1, 1, 512, PAGE, unit_}, step = steps[below(std::size(steps))];
        return below(end) / step * step;
    }

    std::string fresh_bytes() {
        const size_t lens[] = {PAGE, PAGE, PAGE * (1 + below(4)), 1 + below(600), 1 + below(3 * stripe_), stripe_};
        return random_bytes(below(50) == 0 ? below(3'000'000) + 1 : lens[below(std::size(lens))]);
    }

    std::string random_bytes(size_t len) {
        std::string bytes(len, 0);
        std::generate(bytes.begin(), bytes.end(), [&] { return static_cast<char>(random_()); });
        return bytes;
    }

    // The OSD takes such a slice as it is, wherever it starts.
    void write_a_page_inside_a_new_chunk() {
        const size_t chunk = (bytes_.size() + stripe_ - 1) / stripe_ * stripe_ + below(stripe_) / unit_ * unit_;
        const size_t offset = chunk + below(unit_ - std::min(unit_, PAGE));
        write(offset, random_bytes(PAGE));
    }

    void write(size_t offset) { write(offset, fresh_bytes()); }

    void write(size_t offset, const std::string& part) {
        REQUIRE(rados_write(pool_, name_.c_str(), part.data(), part.size(), offset) == 0);
        bytes_.resize(std::max(bytes_.size(), offset + part.size()));
        bytes_.replace(offset, part.size(), part);
    }

    void replace() {
        bytes_ = fresh_bytes();
        REQUIRE(rados_write_full(pool_, name_.c_str(), bytes_.data(), bytes_.size()) == 0);
    }

    void append() {
        const std::string part = fresh_bytes();
        REQUIRE(rados_append(pool_, name_.c_str(), part.data(), part.size()) == 0);
        bytes_ += part;
    }

    void truncate() {
        bytes_.resize(place(bytes_.size() + unit_));
        REQUIRE(rados_trunc(pool_, name_.c_str(), bytes_.size()) == 0);
    }

    // It spares the last byte, or the OSD would truncate instead.
    void zero() {
        const size_t offset = place(bytes_.size());
        if (offset + 1 >= bytes_.size()) return;
        const size_t len = std::min(fresh_bytes().size(), bytes_.size() - offset - 1);
        const rados_write_op_t operation = rados_create_write_op();
        rados_write_op_zero(operation, offset, len);
        REQUIRE(rados_write_op_operate(operation, pool_, name_.c_str(), nullptr, 0) == 0);
        rados_release_write_op(operation);
        bytes_.replace(offset, len, len, 0);
    }

    const rados_ioctx_t pool_;
    const fs::path folder_;
    const size_t stripe_, unit_;
    std::mt19937 random_;
    size_t objects_;
    // The object in hand.
    std::string name_, bytes_;
};

// Reads each object whole, and a range of it.
void compare(rados_ioctx_t pool, const fs::path& folder) {
    std::mt19937 random(1);
    REQUIRE(!fs::is_empty(folder));
    for (const fs::path& file : fs::directory_iterator(folder)) {
        const std::string expected = content_of(file), name = file.filename();
        const auto agrees = [&](size_t offset, size_t len) {
            std::string found(len, 0);
            const int count = rados_read(pool, name.c_str(), found.data(), len, offset);
            // Where Ceph knows an object's checksum, it refuses to return wrong bytes.
            if (count == -EIO) return false;
            REQUIRE(count >= 0);
            return found.substr(0, static_cast<size_t>(count)) == expected.substr(offset, len);
        };
        const size_t end = expected.size() + 1, offset = random() % end;
        if (!agrees(0, end) || !agrees(offset, 1 + random() % end)) std::cout << name << '\n';
    }
}

int main(int argc, char** argv) {
    REQUIRE(argc >= 3);
    const std::string verb = argv[1];
    rados_t cluster;
    rados_ioctx_t pool;
    REQUIRE(rados_create(&cluster, nullptr) == 0 && rados_conf_read_file(cluster, "ceph.conf") == 0);
    REQUIRE(rados_connect(cluster) == 0 && rados_ioctx_create(cluster, argv[2], &pool) == 0);
    if (verb == "compare" && argc == 4) {
        rados_snap_t snapshot;
        REQUIRE(rados_ioctx_snap_lookup(pool, argv[3], &snapshot) == 0);
        rados_ioctx_snap_set_read(pool, snapshot);
        compare(pool, std::string(argv[2]) + "@" + argv[3]);
    } else if (verb == "compare") {
        compare(pool, argv[2]);
    } else {
        REQUIRE(argc == 7 && (verb == "replace" || verb == "overwrite"));
        Workload workload(pool, argv[2], std::stoul(argv[3]), std::stoul(argv[4]), std::stoul(argv[5]));
        for (size_t left = std::stoul(argv[6]); left > 0; left--) workload.change_an_object(verb == "overwrite");
    }
    rados_ioctx_destroy(pool);
    rados_shutdown(cluster);
}
