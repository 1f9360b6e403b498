// Exchanges shards with Pyrit for `cargo xtask compatibility`, through files in the current folder.
//
//	klauspost write K R    splits and encodes the file "message" into the files 0, 1 and so on
//	klauspost rebuild K R  writes those of them that are missing
package main

import (
	"log"
	"os"
	"strconv"

	"github.com/klauspost/reedsolomon"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	k, _ := strconv.Atoi(os.Args[2])
	r, _ := strconv.Atoi(os.Args[3])
	code, err := reedsolomon.New(k, r)
	check(err)
	shards := make([][]byte, k+r)
	if os.Args[1] == "write" {
		message, err := os.ReadFile("message")
		check(err)
		// Split would take the spare capacity as padding, whatever is in it.
		shards, err = code.Split(message[:len(message):len(message)])
		check(err)
		check(code.Encode(shards))
	} else {
		for index := range shards {
			shards[index], _ = os.ReadFile(strconv.Itoa(index))
		}
		check(code.Reconstruct(shards))
	}
	for index, shard := range shards {
		check(os.WriteFile(strconv.Itoa(index), shard, 0o600))
	}
}
