sapwood_library(sapwood_engine
  FOLDERS core environment formats geometry growth morphometrics organs output physics physiology plant render
          species world
  LINKS sapwood_schema absl::flat_hash_map absl::flat_hash_set absl::synchronization absl::time TBB::tbb embree
        Eigen3::Eigen meshoptimizer::meshoptimizer PNG::PNG pugixml::pugixml)

sapwood_precompile(sapwood_engine)

file(GLOB species_files CONFIGURE_DEPENDS species/*.json)
sapwood_embed(sapwood_engine SpeciesFiles ${CMAKE_CURRENT_SOURCE_DIR}/species ${species_files})
