#include "store/reopening.hpp"

#include "store/loss_notes.hpp"

namespace haligate::store {
namespace {

class Reopening final : public Connection {
public:
    Reopening(std::string folder, const Schema& schema, const Access& access)
        : folder_(std::move(folder)), schema_(schema), access_(access) {}

    Rows query(std::string_view sql, Values values) override { return file().query(sql, values); }
    Rows stream(std::string_view sql, Values values) override { return file().stream(sql, values); }
    std::int64_t run(std::string_view sql, Values values) override { return file().run(sql, values); }
    void defer(std::string_view sql, Values values) override { file().defer(sql, values); }
    void run_script(std::string_view sql) override { file().run_script(sql); }
    void begin(Purpose purpose) override { file().begin(purpose); }
    void commit() override { file().commit(); }
    std::uint64_t connect() override { return file().connect(); }

    void roll_back() noexcept override {
        if (file_) {
            file_->roll_back();
        }
    }

private:
    Connection& file() {
        if (!file_) {
            file_ = open_local(folder_, schema_, access_);
        }
        return *file_;
    }

    std::string folder_;
    const Schema& schema_;
    Access access_;
    std::unique_ptr<Connection> file_;
};

}  // namespace

Database open_when_possible(const Home& home, const Schema& schema, const Access& access) {
    try {
        return home.open(schema, access);
    } catch (const NewerFormat&) {
        throw;
    } catch (const StoreError&) {
        if (home.shares(schema)) {
            throw;
        }
        return {std::make_unique<Reopening>(home.folder(), schema, access), false};
    }
}

}  // namespace haligate::store
