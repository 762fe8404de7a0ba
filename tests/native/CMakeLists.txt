# SPDX-License-Identifier: GPL-3.0-or-later
# Built and run by .ci/sanitize.
foreach(name IN ITEMS test_allocations fuzz_header fuzz_receiver test_threads)
    add_executable(${name} ${name}.cc)
    target_link_libraries(${name} PRIVATE gnuradio-chirpdft)
endforeach()

# The code that a second thread can reach is compiled again, instrumented, and takes the place of
# the library's. The rest runs on one block's thread only.
set(shared_between_threads
    blocks/delay_doppler_channel.cc blocks/equalizers.cc blocks/equalizing_block.cc
    blocks/modem/burst_sync.cc blocks/modem/channel_estimator.cc blocks/modem/gathering_block.cc
    blocks/modem/packet_decoder.cc blocks/modem/packet_rx.cc blocks/modem/packet_tx.cc
    blocks/modem/sending_block.cc blocks/modem/stream_rx.cc blocks/modem/stream_tx.cc
    channel/channel.cc channel/rays.cc blocks/modem/finding_block.cc modem/burst_finder.cc
    modem/decoding/burst_decoder.cc modem/decoding/decoder_pool.cc modem/threaded_receiver.cc)
list(TRANSFORM shared_between_threads PREPEND ${PROJECT_SOURCE_DIR}/lib/)
target_sources(test_threads PRIVATE ${shared_between_threads})
unite_blocks(test_threads)
target_compile_options(test_threads PRIVATE -fsanitize=thread -O0 -g1)
target_link_options(test_threads PRIVATE -fsanitize=thread)
target_link_libraries(test_threads PRIVATE gnuradio::gnuradio-blocks)
